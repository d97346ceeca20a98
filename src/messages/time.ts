const LAST_TIME = Date.UTC(9999, 0);

/** Producers send any number as a time, and `Date` throws on most of them. */
export function isTime(time: number | undefined): time is number {
  return time !== undefined && time >= 0 && time < LAST_TIME;
}

export function unixSeconds(time: number): number {
  return Math.floor(time / 1000);
}

/** Writes times as a wall clock in one zone shows them. */
export class WallClock {
  readonly #format: Intl.DateTimeFormat | undefined;

  /** Throws a `RangeError` for an unknown zone. */
  constructor(timeZone = 'UTC') {
    // Loading the zone data costs megabytes, which UTC can do without. Swedish writes dates in ISO order.
    if (timeZone === 'UTC') return;
    const two = '2-digit';
    this.#format = new Intl.DateTimeFormat('sv-SE', {
      timeZone,
      timeZoneName: 'short',
      year: 'numeric',
      month: two,
      day: two,
      hour: two,
      minute: two,
      second: two,
    });
  }

  /** As `2026-01-15 10:30:00 UTC`. */
  full(time: number | undefined): string {
    if (!isTime(time)) return '';
    return this.#format?.format(time) ?? `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
  }

  date(time: number | undefined): string {
    return this.full(time).slice(0, 10);
  }

  timeOfDay(time: number | undefined): string {
    return this.full(time).slice(11, 19);
  }
}
