// When certificates and registrations expire. The scale stretches the coming weeks, where the work is.
import type { VNode } from 'preact';
import type { Overview } from '../../api.ts';
import { linkTo, linkToObject } from '../../location.ts';
import { Card, Empty } from '../../parts/layout.tsx';
import type { Tone } from '../../parts/marks.tsx';
import { count, KIND_NAMES } from '../../words.ts';
import { MONITORS_PER_PAGE } from '../monitors.tsx';

type Expiry = Overview['expiries'][number];

const HORIZON_DAYS = 365;
const TICKS = { 0: 'Today', 7: '1 week', 30: '30 days', 90: '90 days', 180: '6 months', [HORIZON_DAYS]: '1 year +' };
/** All in percent of the width. */
const [EXPIRED_AT, TODAY_AT, HORIZON_AT, DOT_SPACING, LABEL_SPACING] = [3.5, 10, 96, 2.8, 13.5];

function placeOf(days: number): number {
  return days < 0 ? EXPIRED_AT : TODAY_AT + (HORIZON_AT - TODAY_AT) * Math.sqrt(days / HORIZON_DAYS);
}

function toneOf(days: number): Tone {
  if (days < 7) return 'bad';
  return days < 30 ? 'warn' : 'good';
}

function whenOf(days: number): string {
  if (days <= 0) return days < 0 ? 'expired' : 'within a day';
  return days < HORIZON_DAYS ? `in ${count(days, 'day')}` : 'in a year or more';
}

interface Dot extends Expiry {
  /** How many of its lane expire before it. */
  rank: number;
  lastDays: number;
  /** Labels go above and below in turn, and are left out where there is no room. */
  side?: 'above' | 'below';
}

function dotsOf(expiries: readonly Expiry[]): Dot[] {
  const dots: Dot[] = [];
  const taken = { above: -Infinity, below: -Infinity };
  let rank = 0;
  for (const expiry of expiries) {
    const [last, place] = [dots.at(-1), placeOf(expiry.days)];
    if (last && place - placeOf(last.days) < DOT_SPACING) {
      last.count += expiry.count;
      last.lastDays = expiry.days;
    } else {
      const side = (['above', 'below'] as const).find((each) => place - taken[each] >= LABEL_SPACING);
      if (side) taken[side] = place;
      dots.push({ ...expiry, rank, side, lastDays: expiry.days });
    }
    rank += expiry.count;
  }
  return dots;
}

function Mark({ dot }: { dot: Dot }): VNode {
  const { kind, days, lastDays, first, count: amount, rank, side } = dot;
  const name = first.subject?.replace(/(?<=^[^:]*|\]):\d+$/, '') ?? first.name;
  const others = amount > 1 ? ` and ${(amount - 1).toLocaleString('en')} more` : '';
  const words = `${name}${others}: ${whenOf(days)}${lastDays > days ? ` to ${whenOf(lastDays).replace('in ', '')}` : ''}`;
  const list = linkTo('monitors', { kind, sort: 'expiry', page: Math.floor(rank / MONITORS_PER_PAGE) + 1 });
  return (
    <a
      class={`dot ${toneOf(days)}`}
      style={{ left: `${placeOf(days)}%`, '--size': amount > 1 ? 1.2 + 0.25 * Math.min(3, String(amount).length) : 1 }}
      href={amount > 1 ? list : linkToObject(first)}
      title={words}
      aria-label={words}
    >
      {amount > 1 && (amount < 1000 ? amount : `${Math.floor(amount / 1000)}k`)}
      {side && <span class={side}>{name}</span>}
    </a>
  );
}

export function Timeline({ of }: { of: Overview['expiries'] }): VNode {
  const kinds = ['CertMonitor', 'RdapMonitor'].filter((kind) => of.some((expiry) => expiry.kind === kind));
  const soon = of.filter(({ days }) => days >= 0 && days < 30).reduce((sum, expiry) => sum + expiry.count, 0);
  const zones = [
    ['bad', 0, placeOf(7)],
    ['warn', placeOf(7), placeOf(30)],
  ] as const;
  return (
    <Card
      title="Expiry timeline"
      aside={
        of.length > 0 && <a href={linkTo('monitors', { sort: 'expiry' })}>{soon.toLocaleString('en')} within 30 days</a>
      }
    >
      {of.length === 0 ? (
        <Empty icon="SummarySchedule" title="No expiry date is known">
          <p>CertMonitors and RdapMonitors appear here after their first look.</p>
        </Empty>
      ) : (
        <div class="timeline">
          <div class="scale" aria-hidden="true">
            {zones.map(([tone, from, to]) => (
              <i class={tone} style={{ left: `${from}%`, width: `${to - from}%` }} />
            ))}
            {Object.entries(TICKS).map(([days, words]) => (
              <b style={{ left: `${placeOf(Number(days))}%` }}>
                <span>{words}</span>
              </b>
            ))}
          </div>
          {kinds.map((kind) => (
            <div class="lane" role="group" aria-label={KIND_NAMES[kind]}>
              <h3>{KIND_NAMES[kind]}</h3>
              {dotsOf(of.filter((expiry) => expiry.kind === kind)).map((dot) => (
                <Mark dot={dot} />
              ))}
            </div>
          ))}
        </div>
      )}
    </Card>
  );
}
