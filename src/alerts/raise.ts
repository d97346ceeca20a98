// From tried events to committed alerts and deliveries, in one transaction.
import type { BelfryEvent } from '../api/event.ts';
import type { ObjectKey } from '../api/resource.ts';
import { countRepeats, insertAlerts, type NewAlert } from '../store/alerts/alerts.ts';
import { enqueue, type NewDelivery, type Recipient } from '../store/alerts/deliveries.ts';
import { lockSources } from '../store/alerts/sql.ts';
import type { Transaction } from '../store/schema.ts';
import { storable, type AlertOutcome } from './activity.ts';
import { decideClear, decideMatch, type Decision, type Sighting } from './decide.ts';
import type { Tried } from './match.ts';
import { Memories, subjectOf, type Memory } from './memory.ts';
import type { Routable } from './router.ts';
import type { Rule } from './rule.ts';
import type { AlertServices } from './services.ts';

/** Then the other events are left for the next transaction, so that this one holds up no other writer for long. */
const MAX_DECIDING_MS = 25;

interface Ruling {
  rule: Rule;
  event: BelfryEvent;
  memory: Memory;
  decision: Decision;
  /** A replayed event counts only if the rule did not know that it matches. */
  isNewMatch: boolean;
}

type Raising = Omit<Ruling, 'decision'> & { decision: Extract<Decision, { state: string }> };

export interface Raised {
  /** How many of the events it got to. */
  handled: number;
  /** A rule for each match. */
  matches: Rule[];
  outcomes: { rule: Rule; outcome: AlertOutcome }[];
  deliveries: NewDelivery[];
  /** The rules that have more or fewer states firing or pending. */
  changed: ObjectKey[];
}

export function templateKeyOf({ namespace, spec }: Rule): ObjectKey {
  return { namespace, name: spec.templateRef.name };
}

function routableOf(rule: Rule, event: BelfryEvent): Routable {
  return { template: templateKeyOf(rule), event, severity: rule.spec.severity, schedule: rule.spec.summaryRef?.name };
}

function rulingsOn(
  { rules, router }: AlertServices,
  { event, matched, undecided, subject }: Tried & { subject: string },
  memories: Memories,
  { now, isReplay }: Pick<Sighting, 'now' | 'isReplay'>,
): Ruling[] {
  const knowing = event.nature === 'occurrence' ? [] : memories.rulesThatKnow(subject);
  if (matched.length === 0 && knowing.length === 0) return [];
  const cleared = knowing
    .flatMap((key) => rules.get(key) ?? [])
    .filter(({ key }) => !matched.some((rule) => rule.key === key) && !undecided?.some((rule) => rule.key === key));
  return [...matched, ...cleared].map((rule, index) => {
    const memory = memories.of(subject, rule);
    const sighting = { event, now, isReplay, dedupWindowMs: router.dedupWindowMs(templateKeyOf(rule)) };
    const isMatch = index < matched.length;
    const wasClear = memory.since === undefined;
    const decision = isMatch
      ? decideMatch(memory, rule, sighting, () => router.recipientsOf(routableOf(rule, event)))
      : decideClear(memory, rule, sighting);
    return { rule, event, memory, decision, isNewMatch: isMatch && (!isReplay || (wasClear && memory.since === now)) };
  });
}

function rowOf({ rule, event, decision }: Raising, now: number, json: string): NewAlert {
  return {
    namespace: rule.namespace,
    rule: rule.name,
    template: rule.spec.templateRef.name,
    module: event.module,
    severity: rule.spec.severity,
    state: decision.state,
    outcome: decision.outcome,
    note: 'note' in decision ? storable(decision.note) : null,
    source_namespace: event.source.namespace,
    score_impact: rule.spec.scoreImpact ?? null,
    time: now,
    seen_at: now,
    event: json,
  };
}

function recipientsOf({ router }: AlertServices, { decision }: Raising): Recipient[] {
  if (decision.outcome !== 'routed') return [];
  if (decision.state === 'firing') return decision.recipients;
  // Where a firing alert is still held, the end of it must wait in line behind it.
  const holds = decision.recipients.filter(({ kind }) => kind === 'hold');
  const isBehindHold = ({ template, destination }: Recipient): boolean =>
    holds.some((hold) => hold.template === template && [destination, ''].includes(hold.destination));
  return decision.recipients.filter(
    (lane) => lane.kind === 'hold' || (!isBehindHold(lane) && router.locate(lane).state !== 'gone'),
  );
}

function outcomeOf({ rule, decision }: Ruling, isReplay: boolean): Raised['outcomes'] {
  if (decision.outcome === 'nothing' || (decision.outcome === 'duplicate' && isReplay)) return [];
  return [{ rule, outcome: 'state' in decision && decision.state === 'resolved' ? 'resolved' : decision.outcome }];
}

export async function raise(
  services: AlertServices,
  transaction: Transaction,
  events: readonly Tried[],
  isReplay: boolean,
): Promise<Raised> {
  await lockSources(
    transaction,
    events.map(({ event }) => event.source.namespace),
  );
  const now = services.clock.now();
  const tried = events.map(({ event, matched, undecided }) => ({
    event,
    matched,
    undecided,
    subject: subjectOf(event),
  }));
  const memories = await Memories.read(
    transaction,
    tried.map(({ subject }) => subject),
    now,
  );
  const rulings: Ruling[] = [];
  const deadline = services.clock.monotonic() + MAX_DECIDING_MS;
  let handled = 0;
  for (const each of tried) {
    rulings.push(...rulingsOn(services, each, memories, { now, isReplay }));
    handled++;
    if (each.matched.length > 0 && services.clock.monotonic() > deadline) break;
  }

  const raisings = rulings.filter((ruling): ruling is Raising => 'state' in ruling.decision);
  const json = new Map<BelfryEvent, string>();
  for (const { event } of raisings) if (!json.has(event)) json.set(event, JSON.stringify(event));
  const ids = await insertAlerts(
    transaction,
    raisings.map((each) => rowOf(each, now, json.get(each.event) ?? '')),
  );

  const deliveries: NewDelivery[] = [];
  for (const [index, raising] of raisings.entries()) {
    const alertId = ids[index] ?? 0;
    const isFiring = raising.decision.state === 'firing';
    if (isFiring) raising.memory.alertId = alertId;
    for (const recipient of recipientsOf(services, raising))
      deliveries.push({ recipient, alertId, expiresAt: isFiring ? raising.event.expiresAt : undefined });
  }
  await enqueue(transaction, deliveries, now);
  const duplicates = isReplay ? [] : rulings.filter(({ decision }) => decision.outcome === 'duplicate');
  await countRepeats(
    transaction,
    duplicates.flatMap(({ memory }) => memory.alertId ?? []),
    now,
  );
  const changed = await memories.write(transaction);
  const matches = rulings.filter(({ isNewMatch }) => isNewMatch).map(({ rule }) => rule);
  return { handled, matches, outcomes: rulings.flatMap((ruling) => outcomeOf(ruling, isReplay)), deliveries, changed };
}
