// What one event means to one rule. There is no I/O here: a decision changes the memory that it is given, no more.
import type { BelfryEvent } from '../api/event.ts';
import { rfc3339 } from '../base/clock.ts';
import { durationMs } from '../base/duration.ts';
import type { Recipient } from '../store/alerts/deliveries.ts';
import { laneKey } from '../store/alerts/queues.ts';
import type { Memory } from './memory.ts';
import { findSilence, type Rule } from './rule.ts';

/** Enough for a load balancer that takes turns among several certificates. */
const MAX_FINGERPRINTS = 8;
const MAX_CLEAR_LOOKS = 64;
/** A state that its producer never ends nor repeats is forgotten after this. */
const STATE_LIFETIME_MS = durationMs('35d');

export interface Sighting {
  event: BelfryEvent;
  now: number;
  dedupWindowMs: number;
  /** The event has been seen before, and is offered again in case someone is new. It is no cause for a reminder. */
  isReplay: boolean;
}

export type Decision =
  | { outcome: 'routed'; state: 'firing' | 'resolved'; recipients: Recipient[] }
  | { outcome: 'silenced' | 'unrouted'; state: 'firing'; note: string }
  | { outcome: 'duplicate' | 'nothing' };

const NOTHING: Decision = { outcome: 'nothing' };
const DUPLICATE: Decision = { outcome: 'duplicate' };

/** Whether the listener has yet to hear this. If so, it is noted that now it has. */
function tell(memory: Memory, listener: string, { event, now, dedupWindowMs, isReplay }: Sighting): boolean {
  const told = memory.told[listener];
  const toldAt = told?.isResolved ? undefined : told?.news.find(([known]) => known === event.fingerprint)?.[1];
  if (toldAt !== undefined && (now - toldAt < dedupWindowMs || (isReplay && memory.isFiring))) return false;
  const others = told?.news.filter(([known]) => known !== event.fingerprint).slice(1 - MAX_FINGERPRINTS) ?? [];
  memory.told[listener] = { news: [...others, [event.fingerprint, now]] };
  memory.forgetAt = Math.max(memory.forgetAt, now + dedupWindowMs);
  return true;
}

/** Those for whom it is news. */
export function tellRecipients(memory: Memory, recipients: readonly Recipient[], sighting: Sighting): Recipient[] {
  return recipients.filter((recipient) => {
    const lane = laneKey(recipient);
    const isNews = tell(memory, lane, sighting);
    const told = memory.told[lane];
    if (told && sighting.event.nature === 'state') told.open = recipient;
    return isNews;
  });
}

/** Notes that a state matches. Returns since when it has. */
function hold(memory: Memory, { event, now, isReplay }: Sighting): number {
  if (memory.since === undefined) {
    const isBack = Object.values(memory.told).some(
      ({ isResolved, news }) => isResolved && news.some(([known]) => known === event.fingerprint),
    );
    if (isBack) memory.flaps = (memory.flaps ?? 0) + 1;
    memory.since = now;
  }
  if (!isReplay || memory.forgetAt <= now) memory.forgetAt = Math.max(memory.forgetAt, now + STATE_LIFETIME_MS);
  if (!isReplay) memory.clearLooks = undefined;
  memory.seenAt = event.time;
  memory.hasError = event.data.has_error === true || undefined;
  memory.waiting = undefined;
  return memory.since;
}

function wait(memory: Memory, event: BelfryEvent, dueAt: number): void {
  memory.waiting = { event, dueAt };
  memory.forgetAt = Math.max(memory.forgetAt, dueAt + STATE_LIFETIME_MS);
}

function isOvertaken(memory: Memory, { event, isReplay }: Sighting): boolean {
  return isReplay && event.time < (memory.seenAt ?? 0);
}

/** For an event that meets the condition. `route` is called only if it is to be sent. */
export function decideMatch(memory: Memory, rule: Rule, sighting: Sighting, route: () => Recipient[]): Decision {
  const { event, now } = sighting;
  if (isOvertaken(memory, sighting)) return NOTHING;
  const isState = event.nature === 'state';
  const firesAt = isState ? hold(memory, sighting) + rule.forMs : now;
  if (firesAt > now && !memory.isFiring) {
    wait(memory, event, firesAt);
    return NOTHING;
  }

  const silence = findSilence(rule, event, now);
  if (silence) {
    if (isState) wait(memory, event, silence.until);
    const note = `silenced until ${rfc3339(silence.until)}${silence.comment ? `: ${silence.comment}` : ''}`;
    const isNews = tell(memory, 'silenced', sighting);
    return isNews ? { outcome: 'silenced', state: 'firing', note } : DUPLICATE;
  }

  const decision = fire(memory, route(), sighting);
  if (isState) memory.isFiring = true;
  return decision;
}

function fire(memory: Memory, candidates: Recipient[], sighting: Sighting): Decision {
  const recipients = tellRecipients(memory, candidates, sighting);
  if (recipients.length > 0) return { outcome: 'routed', state: 'firing', recipients };
  if (candidates.length > 0 || !tell(memory, 'unrouted', sighting)) return DUPLICATE;
  return { outcome: 'unrouted', state: 'firing', note: 'no channel or thread subscribes to it' };
}

/** A subject that keeps coming back must stay clear for longer each time, so that flapping goes quiet. */
function hasSettled(memory: Memory, { now, dedupWindowMs, isReplay }: Sighting): boolean {
  if (!memory.flaps || !memory.isFiring || now - (memory.since ?? 0) >= dedupWindowMs) return true;
  if (!isReplay) memory.clearLooks = (memory.clearLooks ?? 0) + 1;
  return (memory.clearLooks ?? 0) >= Math.min(4 ** memory.flaps, MAX_CLEAR_LOOKS);
}

/** For a state that does not meet the condition, or has ended. */
export function decideClear(memory: Memory, rule: Rule, sighting: Sighting): Decision {
  const { event, now, dedupWindowMs } = sighting;
  if (memory.since === undefined || isOvertaken(memory, sighting)) return NOTHING;
  const hasEnded = event.nature === 'ended';
  // A look that failed says nothing of what the last good one found.
  if (!hasEnded && event.data.has_error === true && !memory.hasError) return NOTHING;
  memory.seenAt = event.time;
  memory.waiting = undefined;
  if (!hasEnded && !hasSettled(memory, sighting)) return NOTHING;

  const recipients: Recipient[] = [];
  for (const told of Object.values(memory.told)) {
    if (told.open && rule.spec.sendResolved) {
      recipients.push(told.open);
      told.isResolved = true;
    }
    told.open = undefined;
  }
  memory.since = memory.isFiring = memory.clearLooks = undefined;
  // A producer that ends a state itself means the next one as new, where a monitor's address may just rotate.
  if (hasEnded && event.module === 'event') memory.told = {};
  memory.forgetAt = Object.keys(memory.told).length > 0 ? now + dedupWindowMs : now;
  return recipients.length > 0 ? { outcome: 'routed', state: 'resolved', recipients } : NOTHING;
}
