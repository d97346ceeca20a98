import { baseUrl, duration, toggle, withDefault } from './flag.ts';

function pause(text: string): number {
  if (duration(text) < 100) throw new RangeError('must be at least 100ms');
  return duration(text);
}

export const transparencyFlags = {
  certSpotterUrl: withDefault('url', "base URL of Cert Spotter's search API", 'https://api.certspotter.com', baseUrl),
  ctTail: toggle('let CtMonitors with "source: logs" have every CT log read, which can take hundreds of GB a day'),
  ctLogListUrl: withDefault(
    'url',
    'list of CT logs, in the v3 form',
    'https://www.gstatic.com/ct/log_list/v3/log_list.json',
    baseUrl,
  ),
  ctTailInterval: withDefault('duration', 'pause after a CT log has been read to its end', '30s', pause),
};
