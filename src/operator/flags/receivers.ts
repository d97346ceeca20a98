import { integer, withDefault } from './flag.ts';

const rate = integer(0, 1_000_000_000);

export const receiversFlags = {
  hookRequestsPerMinute: withDefault(
    'number',
    'most requests from one client to one Receiver; 0 for no limit',
    '120000',
    rate,
  ),
  hookEventsPerMinute: withDefault('number', 'most events into one Receiver; 0 for no limit', '12000000', rate),
};
