import { describe, expect, it } from 'vitest';
import { compileSummary } from '../../src/alerts/summaries/schedule.ts';
import { SummarySchedule } from '../../src/api/kinds/summary-schedule.ts';
import { rfc3339 } from '../../src/base/clock.ts';
import { formatProblem } from '../../src/base/errors.ts';

/** Day and time in UTC of the next firings. */
function firings(times: string, count: number, { from = '2026-03-02T00:00:00Z', timeZone = 'UTC' } = {}) {
  const { summary, problems } = compileSummary(SummarySchedule.spec.parse({ times: [times], timeZone }));
  expect(problems).toEqual([]);
  let time = Date.parse(from);
  return Array.from({ length: count }, () => rfc3339((time = summary!.nextAfter(time)!)).slice(8, 16)).join(' ');
}

describe('summary times, from Monday the 2nd', () => {
  it.each([
    ['mon9', '02T09:00 09T09:00'],
    ['SUN:23:59', '08T23:59'],
    ['0730', '02T07:30 03T07:30'],
    ['every730 17', '02T07:30 02T17:00 03T07:30'],
    ['everyday0', '03T00:00'],
    ['weekend9 fri17:30', '06T17:30 07T09:00 08T09:00 13T17:30'],
    ['weekday07:30', '02T07:30 03T07:30 04T07:30 05T07:30 06T07:30 09T07:30'],
    ['tue:9-17/4', '03T09:00 03T13:00 03T17:00 10T09:00'],
    ['tue9:30-11', '03T09:30 03T10:30 10T09:30'],
    ['*/20 9 * * WED', '04T09:00 04T09:20 04T09:40 11T09:00'],
    ['@daily', '03T00:00'],
  ])('%s', (times, expected) => {
    expect(firings(times, expected.split(' ').length)).toBe(expected);
  });

  it.each([
    ['Asia/Kathmandu', 'mon9', '2026-03-02T00:00:00Z', '02T03:15'],
    ['America/Los_Angeles', 'sun20', '2026-03-02T00:00:00Z', '02T04:00 09T03:00'],
    // The clocks skip from 02:00 to 03:00, at 01:00 UTC on the 29th.
    ['Europe/Brussels', '02:30', '2026-03-28T00:00:00Z', '28T01:30 29T01:30 30T00:30'],
    ['Europe/Brussels', '02:30', '2026-03-29T01:10:00Z', '29T01:30'],
    ['Europe/Brussels', '1-4', '2026-03-28T23:00:00Z', '29T00:00 29T01:00 29T02:00 29T23:00'],
    // They show 02:00 to 03:00 twice, from 00:00 UTC on the 25th.
    ['Europe/Brussels', '02:30', '2026-10-24T00:00:00Z', '24T00:30 25T00:30 26T01:30'],
    ['Europe/Brussels', '02:30', '2026-10-25T01:10:00Z', '26T01:30'],
    ['Europe/Brussels', '1-4', '2026-10-24T22:00:00Z', '24T23:00 25T00:00 25T02:00 25T03:00'],
  ])('in %s, %s after %s fires once for each time on the wall', (timeZone, times, from, expected) => {
    expect(firings(times, expected.split(' ').length, { from, timeZone })).toBe(expected);
  });

  it('names each thing that is wrong', () => {
    const times = [
      'monday9',
      '24:00',
      'mon9:60',
      '17-9',
      '9-17/24',
      'noon',
      '61 * * * *',
      '0 0 31 2 *',
      'mon9',
      '@reboot',
    ];
    const spec = SummarySchedule.spec.parse({ times, timeZone: 'Mars/Olympus', groupBy: '{{#if}' });
    expect(compileSummary(spec).problems.map(formatProblem)).toEqual(
      [
        'times[0]: "monday9": start with mon to sun',
        'times[1]: "24:00": hours run from 0 to 23',
        'times[2]: "mon9:60": hours run',
        'times[3]: "17-9" must end after it starts',
        'times[4]: "9-17/24": the step is in hours',
        'times[5]: "noon" is not a time',
        'times[6]: "61 * * * *" is not a cron expression',
        'times[7]: "0 0 31 2 *" names a day that never comes',
        'times[9]: "@reboot"',
        'timeZone: "Mars/Olympus" is not a time zone',
        'groupBy: ',
      ].map((start) => expect.stringContaining(`spec.${start}`)),
    );
  });
});
