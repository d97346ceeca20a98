import { Counter, Histogram, type Registry } from 'prom-client';
import type { BelfryEvent } from '../api/event.ts';
import { AlertRule } from '../api/kinds/alert-rule.ts';
import { AlertTemplate } from '../api/kinds/alert-template.ts';
import { SummarySchedule } from '../api/kinds/summary-schedule.ts';
import { keyOf, type Kind, type ObjectKey } from '../api/resource.ts';
import { messageOf } from '../base/errors.ts';
import { truncate } from '../base/text.ts';
import type { Lane } from '../store/alerts/queues.ts';
import { addTallies, emptyTally, type Tally } from '../store/alerts/tallies.ts';
import type { Store } from '../store/schema.ts';
import { templateOf, type Template } from './router.ts';
import type { Rule } from './rule.ts';

const MAX_PROBLEM_LENGTH = 1024;
const OUTCOMES = ['routed', 'resolved', 'unrouted', 'silenced', 'duplicate'] as const;
const LATENCY_BUCKETS = [0.01, 0.05, 0.25, 1, 5, 30, 300, 3600];

export type AlertOutcome = (typeof OUTCOMES)[number];
export type DeliveryResult = 'sent' | 'retried' | 'failed' | 'dropped';

type RuleCounts = Record<AlertOutcome | 'matches' | 'lastAlertAt', number>;

/** Text from outside, made fit for a column and for status. */
export function storable(text: string): string {
  return truncate(text.replaceAll('\0', ''), MAX_PROBLEM_LENGTH);
}

/** Counts what this replica does: in metrics, and for status in tallies that are stored now and then. */
export class Activity {
  readonly #events: Counter;
  readonly #matches: Counter;
  readonly #errors: Counter;
  readonly #alerts: Counter;
  readonly #deliveries: Counter;
  readonly #latency: Histogram;
  /** A series is slow to look up, so what happens to each event is added to the others only when they are read. */
  readonly #unsettled = new Map<ObjectKey, RuleCounts>();
  #tallies = new Map<string, Tally>();

  constructor(registry: Registry) {
    const registers = [registry];
    const counter = (name: string, help: string, ...labels: string[]): Counter =>
      new Counter({ name, help, labelNames: ['namespace', ...labels], registers, collect: () => this.#settle() });
    this.#events = counter('belfry_events_total', 'Events that were offered to the rules.', 'module');
    this.#matches = counter('belfry_rule_matches_total', "Events that met a rule's condition.", 'name');
    this.#errors = counter('belfry_rule_evaluation_errors_total', "Events that a rule's condition failed on.", 'name');
    this.#alerts = counter('belfry_alerts_total', 'What rules made of their matches.', 'name', 'outcome');
    this.#deliveries = counter('belfry_deliveries_total', "What became of a template's deliveries.", 'name', 'result');
    this.#latency = new Histogram({
      name: 'belfry_delivery_latency_seconds',
      help: 'Time from being queued to being accepted by the far end.',
      labelNames: ['kind'],
      buckets: LATENCY_BUCKETS,
      registers,
    });
  }

  received(events: readonly BelfryEvent[]): void {
    let count = 0;
    for (const [index, { source, module }] of events.entries()) {
      const next = events[index + 1];
      count++;
      // A batch is nearly always of one source, and a counter is slow to look up.
      if (next?.module === module && next.source.namespace === source.namespace) continue;
      this.#events.inc({ namespace: source.namespace, module }, count);
      count = 0;
    }
  }

  matched(rule: Rule): void {
    this.#countsOf(rule).matches++;
  }

  failedToEvaluate({ namespace, name, generation }: Rule, error: unknown, count: number): void {
    this.#errors.inc({ namespace, name }, count);
    const tally = this.#tally(AlertRule, { namespace, name });
    tally.errors += count;
    tally.problem = storable(messageOf(error));
    tally.problem_generation = generation;
  }

  decided(rule: Rule, outcome: AlertOutcome, now: number): void {
    const counts = this.#countsOf(rule);
    counts[outcome]++;
    if (outcome === 'routed' || outcome === 'unrouted') counts.lastAlertAt = now;
  }

  phaseChanged(rule: ObjectKey): void {
    this.#countsOf(rule);
  }

  queueChanged(queue: Lane & { schedule?: string }): void {
    this.#tally(AlertTemplate, templateOf(queue));
    if (queue.schedule) this.#tally(SummarySchedule, { namespace: queue.namespace, name: queue.schedule });
  }

  delivered(lane: Lane, result: DeliveryResult, count: number): void {
    this.#deliveries.inc({ ...templateOf(lane), result }, count);
    this.#tally(AlertTemplate, templateOf(lane)).sent += result === 'sent' ? count : 0;
  }

  accepted(destinationKind: string, afterMs: number): void {
    this.#latency.observe({ kind: destinationKind }, afterMs / 1000);
  }

  warned(template: Template, warning: string): void {
    Object.assign(this.#tally(AlertTemplate, template), {
      problem: storable(warning),
      problem_generation: template.generation,
    });
  }

  /** Drops the series of a deleted rule or template. */
  forget(kind: Kind, { namespace, name }: ObjectKey): void {
    this.#settle();
    this.#tallies.delete(`${kind.kind}/${keyOf({ namespace, name })}`);
    if (kind.kind === AlertRule.kind) {
      for (const counter of [this.#matches, this.#errors]) counter.remove({ namespace, name });
      for (const outcome of OUTCOMES) this.#alerts.remove({ namespace, name, outcome });
    } else if (kind.kind === AlertTemplate.kind) {
      for (const result of ['sent', 'retried', 'failed', 'dropped'] satisfies DeliveryResult[])
        this.#deliveries.remove({ namespace, name, result });
    }
  }

  /** Writes nothing if nothing has happened. The counts are for people, so a crash may cost the last of them. */
  async store(store: Store): Promise<void> {
    this.#settle();
    const tallies = [...this.#tallies].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, tally]) => tally);
    if (tallies.length === 0) return;
    this.#tallies = new Map();
    await store.transaction((transaction) => addTallies(transaction, tallies));
  }

  #countsOf(rule: ObjectKey): RuleCounts {
    let counts = this.#unsettled.get(rule);
    if (!counts) {
      counts = { matches: 0, routed: 0, resolved: 0, unrouted: 0, silenced: 0, duplicate: 0, lastAlertAt: 0 };
      this.#unsettled.set(rule, counts);
    }
    return counts;
  }

  #settle(): void {
    for (const [{ namespace, name }, counts] of this.#unsettled) {
      if (counts.matches > 0) this.#matches.inc({ namespace, name }, counts.matches);
      for (const outcome of OUTCOMES)
        if (counts[outcome] > 0) this.#alerts.inc({ namespace, name, outcome }, counts[outcome]);
      const tally = this.#tally(AlertRule, { namespace, name });
      tally.matches += counts.matches;
      tally.alerts += counts.routed + counts.unrouted;
      tally.last_alert_at = counts.lastAlertAt || tally.last_alert_at;
    }
    this.#unsettled.clear();
  }

  #tally({ kind }: Kind, key: ObjectKey): Tally {
    const id = `${kind}/${keyOf(key)}`;
    let tally = this.#tallies.get(id);
    if (!tally) this.#tallies.set(id, (tally = emptyTally({ kind, namespace: key.namespace, name: key.name })));
    return tally;
  }
}
