// The built-in messages, before any platform's layout: what is wrong, where, and by when. All of it is plain text.
import { MODULES } from '../alerts/modules.ts';
import { SEVERITIES, type Alert, type BelfryEvent, type Notice, type Position, type Severity } from '../api/event.ts';
import { keyOf } from '../api/resource.ts';
import { plural, truncate } from '../base/text.ts';
import type { BatchDispatch, Dispatch, SummaryDispatch } from './dispatch.ts';
import { isTime } from './time.ts';
import { webUrl } from './urls.ts';

const MAX_TITLE_LENGTH = 200;
const MAX_PINS = 25;

export interface Tone {
  color: string;
  emoji: string;
}

const TONES: Readonly<Record<Severity | 'resolved' | 'report', Tone>> = {
  low: { color: '#3498DB', emoji: '🔵' },
  medium: { color: '#F1C40F', emoji: '🟡' },
  high: { color: '#E67E22', emoji: '🟠' },
  critical: { color: '#E74C3C', emoji: '🔴' },
  resolved: { color: '#2ECC71', emoji: '✅' },
  report: { color: '#5865F2', emoji: '📋' },
};

export interface Card extends Notice {
  tone: Tone;
  /** The alerts of a batch or summary, one line each. */
  items: Card[];
  mapUrl?: string;
  footer: string;
  time: number;
}

export function toneOf({ state, severity }: Pick<Alert, 'state' | 'severity'>): Tone {
  return TONES[state === 'resolved' ? state : severity];
}

/** The one that a group goes by: firing before resolved, then the most severe, then the earliest. */
export function leadOf(alerts: readonly Alert[]): Alert | undefined {
  const rank = ({ state, severity }: Alert): number => (state === 'resolved' ? -1 : SEVERITIES.indexOf(severity));
  return alerts.reduce<Alert | undefined>(
    (lead, alert) => (lead && rank(lead) >= rank(alert) ? lead : alert),
    undefined,
  );
}

export function noticeOf(event: BelfryEvent): Notice {
  try {
    return MODULES[event.module].describe(event);
  } catch {
    // An event that was queued by an older release, or written by hand, may lack what its module expects.
    return { title: event.subject, facts: [] };
  }
}

/** A link that shows the positions, and needs no map service of the user's own. */
export function mapUrlOf(positions: readonly Position[]): string | undefined {
  const pins = positions
    .slice(0, MAX_PINS)
    .map(({ latitude, longitude }) => `${latitude.toFixed(5)},${longitude.toFixed(5)}`);
  if (pins.length === 0) return undefined;
  return pins.length === 1
    ? `https://maps.google.com/maps?q=${pins.join()}`
    : `https://www.google.com/maps/dir/${pins.join('/')}`;
}

export function positionsOf(alerts: readonly Alert[]): Position[] {
  return alerts.flatMap(({ event }) => event.position ?? []);
}

function tidy({ title, summary, facts, deadline, url }: Notice): Notice {
  return {
    title: truncate(title.replace(/\s+/g, ' ').trim(), MAX_TITLE_LENGTH),
    summary,
    facts: facts.filter(({ value }) => value.trim() !== ''),
    deadline: isTime(deadline?.time) ? deadline : undefined,
    url: webUrl(url),
  };
}

function alertCard(alert: Alert): Card {
  const { event, rule, severity } = alert;
  const notice = tidy(noticeOf(event));
  const title = notice.title || rule.name;
  return {
    ...notice,
    title: alert.state === 'resolved' ? `Resolved: ${title}` : title,
    tone: toneOf(alert),
    items: [],
    mapUrl: notice.url ? undefined : mapUrlOf(positionsOf([alert])),
    footer: `${severity} · rule ${rule.name} · ${event.source.kind} ${keyOf(event.source)}`,
    time: event.time,
  };
}

function groupTitle(dispatch: BatchDispatch | SummaryDispatch): string {
  if (dispatch.kind === 'batch') {
    const rules = new Set(dispatch.alerts.map(({ rule }) => rule.name));
    return truncate(`${plural(dispatch.alerts.length, 'alert')}: ${[...rules].join(', ')}`, MAX_TITLE_LENGTH);
  }
  const { group, count, chunk, chunks } = dispatch;
  const name = truncate(group.replace(/\s+/g, ' ').trim(), MAX_TITLE_LENGTH) || 'Summary';
  return `${name} ×${count}${chunks > 1 ? ` (${chunk}/${chunks})` : ''}`;
}

function groupCard(dispatch: BatchDispatch | SummaryDispatch): Card {
  const { alerts } = dispatch;
  const lead = leadOf(alerts);
  const tally = ['resolved', ...SEVERITIES].reverse().flatMap((word) => {
    const count = alerts.filter(({ state, severity }) => (state === 'resolved' ? state : severity) === word).length;
    return count > 0 ? `${count} ${word}` : [];
  });
  return {
    title: groupTitle(dispatch),
    facts: [],
    tone: lead ? toneOf(lead) : TONES.report,
    items: alerts.map(alertCard),
    mapUrl: mapUrlOf(positionsOf(alerts)),
    footer: tally.join(' · '),
    time: alerts.reduce((latest, { event }) => Math.max(latest, event.time), 0),
  };
}

export function cardOf(dispatch: Dispatch, organization: string): Card {
  if (dispatch.kind === 'alert') return alertCard(dispatch.alert);
  if (dispatch.kind !== 'report') return groupCard(dispatch);
  return { ...tidy(dispatch.notice), tone: TONES.report, items: [], footer: organization, time: dispatch.time };
}
