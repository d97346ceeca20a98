import { duration, integer, withDefault } from './flag.ts';

export const alertsFlags = {
  deliveryDeadline: withDefault(
    'duration',
    'how long a delivery is retried before it counts as failed',
    '3d',
    duration,
  ),
  historyRetention: withDefault('duration', 'how long finished alerts stay in the history', '30d', duration),
  historyLimit: withDefault(
    'count',
    'most finished alerts that the history keeps for one namespace',
    '250000',
    integer(1, 1_000_000_000),
  ),
};
