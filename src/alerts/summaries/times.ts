// When a schedule fires. Times are worked out on the wall clock and then placed in the zone, so each fires just once.
import { Cron } from 'croner';
import { messageOf, PermanentError } from '../../base/errors.ts';

const DAY_MS = 86_400_000;
const DAYS = new Map([
  ...['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'].map((day, number) => [day, String(number)] as const),
  ['weekday', '1-5'],
  ['weekend', '0,6'],
  ['every', '*'],
  ['everyday', '*'],
  ['', '*'],
]);
const TOKEN = /^([a-z]*):?(\d{1,2}?)(?::?(\d\d))?(?:-(\d{1,2}?)(?::?(\d\d))?(?:\/(\d+))?)?$/;

function refuse(message: string): never {
  throw new PermanentError('InvalidTime', message);
}

function minuteOfDay(token: string, hour: string, minute = '0'): number {
  if (Number(hour) > 23 || Number(minute) > 59) refuse(`"${token}": hours run from 0 to 23, and minutes to 59`);
  return Number(hour) * 60 + Number(minute);
}

function cronOfToken(token: string): string {
  const [, prefix = '', hour, minute, endHour, endMinute, step = '1'] = TOKEN.exec(token.toLowerCase()) ?? [];
  if (hour === undefined)
    refuse(`"${token}" is not a time; write it like 07:30, mon9, weekday:9-17/2 or as cron, like "0 9 * * 1"`);
  const days = DAYS.get(prefix) ?? refuse(`"${token}": start with mon to sun, weekday, weekend, every or nothing`);
  const start = minuteOfDay(token, hour, minute);
  const end = endHour === undefined ? start : minuteOfDay(token, endHour, endMinute);
  if (endHour !== undefined && end <= start) refuse(`"${token}" must end after it starts; split a range at midnight`);
  if (Number(step) < 1 || Number(step) > 23) refuse(`"${token}": the step is in hours, from 1 to 23`);
  const hours: number[] = [];
  for (let time = start; time <= end; time += Number(step) * 60) hours.push(Math.floor(time / 60));
  return `${start % 60} ${hours.join()} * * ${days}`;
}

/** Made anew for each use, since one takes a great deal of memory to keep. */
function cronOf(pattern: string): Cron {
  return new Cron(pattern, { utcOffset: 0, mode: '5-or-6-parts' });
}

function checkCron(pattern: string): string {
  let first;
  try {
    first = cronOf(pattern).nextRun(new Date(0));
  } catch (error) {
    refuse(`"${pattern}" is not a cron expression: ${messageOf(error).replace('CronPattern: ', '')}`);
  }
  return first ? pattern : refuse(`"${pattern}" names a day that never comes`);
}

/** From one item of `times`, a cron expression or any number of times such as `weekday07:30`, to cron expressions. */
export function parseTimes(text: string): string[] {
  const trimmed = text.trim();
  return /^@|[*?]/.test(trimmed) ? [checkCron(trimmed)] : trimmed.split(/\s+/).map(cronOfToken);
}

/** How far the zone's clocks are ahead of UTC at an instant, in milliseconds. */
export type Zone = (time: number) => number;

export function parseZone(timeZone: string): Zone {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    refuse(`"${timeZone}" is not a time zone; use an IANA name, such as Europe/Brussels`);
  }
  return (time) => {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(time)) ?? [];
    return (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
  };
}

/** A time that the clocks show twice is its first; one that they skip comes as much later as they jumped. */
function instantOf(wall: number, zone: Zone): number {
  const [before, after] = [zone(wall - DAY_MS), zone(wall + DAY_MS)];
  return zone(wall - before) !== before && zone(wall - after) === after ? wall - after : wall - before;
}

/** The first midnight in the zone that is later than `time`. */
export function nextMidnight(zone: Zone, time: number): number {
  return instantOf((Math.floor((time + zone(time)) / DAY_MS) + 1) * DAY_MS, zone);
}

function nextOf(cron: Cron, zone: Zone, after: number): number {
  // Shortly after the clocks went forward, a skipped time may be still to come.
  let wall = after + Math.min(zone(after), zone(after - DAY_MS / 12));
  for (;;) {
    const next = cron.nextRun(new Date(wall));
    if (!next) return Infinity;
    wall = next.getTime();
    const instant = instantOf(wall, zone);
    if (instant > after) return instant;
  }
}

/** The first firing later than `after`, if there is one. */
export function nextTime(crons: readonly string[], zone: Zone, after: number): number | undefined {
  const next = crons.reduce((first, cron) => Math.min(first, nextOf(cronOf(cron), zone, after)), Infinity);
  return Number.isFinite(next) ? next : undefined;
}
