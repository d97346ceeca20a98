// The lifecycle that all monitors share: when to look, what to remember, and how findings become events.
import type { Registry } from 'prom-client';
import type { BelfryEvent, EventSink, Finding, ModuleName } from '../api/event.ts';
import { keyOf, type Kind, type Resource } from '../api/resource.ts';
import type { Clock } from '../base/clock.ts';
import { durationMs } from '../base/duration.ts';
import { digest, type JsonObject } from '../base/json.ts';
import type { Controller, Outcome, RunContext, Verdict } from '../runtime/controller.ts';
import { ObjectGauges, type GaugeDefinition, type Sample } from '../runtime/object-gauges.ts';
import type { References } from '../runtime/references.ts';
import { appendHistory, deleteMonitor, listLookKeys, readLook, writeLook, type StoredLook } from '../store/monitors.ts';
import type { Store } from '../store/schema.ts';

export interface MonitorSpec {
  interval: string;
  areas?: string[];
}

/** What is kept of a look, as JSON. After a restart it stands in for a new one until the interval has passed. */
export interface LookResult<Status, Memory> {
  status: Status;
  message: string;
  /** A failed look-up is a finding and a verdict, not an error: the monitor itself is working. */
  verdicts: Verdict[];
  /** Whatever the next look needs, such as a baseline or a cursor. */
  memory: Memory;
  /** Look again this soon, if that is before the interval ends. */
  againAfterMs?: number;
}

export interface Look<Status, Memory, Data> extends LookResult<Status, Memory> {
  /** Every state that holds now, and each occurrence since the last look. */
  findings: Finding<Data>[];
}

export type PreviousLook<Status, Memory> = StoredLook<LookResult<Status, Memory>>;

export interface Monitor<Spec extends MonitorSpec, Status, Memory, Data, Inputs, Gauge extends string> {
  kind: Kind<Spec, Status>;
  module: ModuleName;
  /** How many look at once; 16 unless set. */
  concurrency?: number;
  gauges: Readonly<Record<Gauge, GaugeDefinition>>;
  /** Reads what the spec refers to, as JSON. When that changes, the monitor looks again at once. */
  inputs(resource: Resource<Spec, Status>, references: References): Promise<Inputs>;
  /** `previous` may stem from an earlier spec, so the memory says what it is about. */
  look(
    resource: Resource<Spec, Status>,
    context: RunContext & { inputs: Inputs; previous: PreviousLook<Status, Memory> | undefined },
  ): Promise<Look<Status, Memory, Data>>;
  samples(look: PreviousLook<Status, Memory>): Sample<Gauge>[];
}

export interface MonitorServices {
  store: Store;
  clock: Clock;
  registry: Registry;
  events: EventSink;
}

/** Each monitor's interval is up to 10% short, by a share fixed by its name, so that a large apply spreads out. */
export function nextLookAt(
  key: string,
  intervalMs: number,
  { lookedAt, result }: PreviousLook<unknown, unknown>,
): number {
  const jitter = (0.1 * Number.parseInt(digest(key).slice(0, 4), 16)) / 0xffff;
  return lookedAt + Math.min(Math.round(intervalMs * (1 - jitter)), result.againAfterMs ?? Infinity);
}

/** What goes into the history: occurrences, and states that differ from the one before. */
function newsOf(events: readonly BelfryEvent[], before: readonly BelfryEvent[]): BelfryEvent[] {
  const editionOf = ({ fingerprint, revision = '' }: BelfryEvent): string => `${fingerprint} ${revision}`;
  const known = new Map(before.map((state) => [state.subject, editionOf(state)]));
  return events.filter((event) => event.nature === 'occurrence' || known.get(event.subject) !== editionOf(event));
}

/** States whose subject has gone, such as an address that left the DNS, so that their alerts resolve. */
function endedStates(before: readonly BelfryEvent[], states: readonly BelfryEvent[], time: number): BelfryEvent[] {
  const subjects = new Set(states.map(({ subject }) => subject));
  return before.filter(({ subject }) => !subjects.has(subject)).map((state) => ({ ...state, nature: 'ended', time }));
}

export function monitorController<
  Spec extends MonitorSpec,
  Status,
  Memory,
  Data extends JsonObject,
  Inputs,
  Gauge extends string,
>(
  monitor: Monitor<Spec, Status, Memory, Data, Inputs, Gauge>,
  { store, clock, registry, events: sink }: MonitorServices,
): Controller<Spec, Status> {
  type Stored = PreviousLook<Status, Memory>;
  const { kind, module, concurrency = 16 } = monitor;
  const gauges = new ObjectGauges(registry, monitor.gauges);

  async function lookAgain(
    resource: Resource<Spec, Status>,
    context: RunContext & { inputs: Inputs; previous: Stored | undefined },
    inputs: string,
  ): Promise<Stored> {
    const { findings, ...result } = await monitor.look(resource, context);
    // An interrupted look would pass for a dead host.
    context.signal.throwIfAborted();
    const { namespace, name } = resource.metadata;
    const source = { kind: kind.kind, namespace, name };
    const time = clock.now();
    const areas = [namespace, ...(resource.spec.areas ?? [])];
    const events = findings.map((finding): BelfryEvent => ({ ...finding, module, source, time, areas }));
    const before = context.previous?.states ?? [];
    const look = { lookedAt: time, inputs, result, states: events.filter(({ nature }) => nature === 'state') };

    // Publishing comes first: after a crash in between, the change is found again and deduplicated, never lost.
    await sink.publish([...events, ...endedStates(before, look.states, time)]);
    await store.transaction(async (transaction) => {
      await writeLook(transaction, source, look);
      await appendHistory(transaction, source, newsOf(events, before));
    });
    for (const verdict of result.verdicts) {
      const earlier = context.previous?.result.verdicts.find(({ type }) => type === verdict.type);
      if (earlier && earlier.reason !== verdict.reason)
        context.emit({
          type: verdict.status === 'True' ? 'Normal' : 'Warning',
          reason: verdict.reason,
          message: verdict.message,
        });
    }
    return look;
  }

  return {
    kind,
    concurrency,
    async reconcile(resource, context): Promise<Outcome<Status>> {
      const { namespace, name } = resource.metadata;
      const inputs = await monitor.inputs(resource, context.references);
      const inputsDigest = digest([resource.spec, inputs]);
      const previous = await readLook<Stored['result']>(store.db, { kind: kind.kind, namespace, name });
      const dueAt = (look: Stored): number =>
        nextLookAt(keyOf(resource.metadata), durationMs(resource.spec.interval), look);

      const isFresh = previous?.inputs === inputsDigest && !context.requested && clock.now() < dueAt(previous);
      const look = isFresh ? previous : await lookAgain(resource, { ...context, inputs, previous }, inputsDigest);
      gauges.set(resource.metadata, monitor.samples(look));
      const { status, message, verdicts } = look.result;
      return { status, message, verdicts, againAfterMs: Math.max(1, dueAt(look) - clock.now()) };
    },
    release: (key) => gauges.delete(key),
    remembered: () => listLookKeys(store.db, kind.kind),
    async forget(key) {
      const source = { kind: kind.kind, ...key };
      const previous = await readLook(store.db, source);
      await sink.publish(endedStates(previous?.states ?? [], [], clock.now()));
      await store.transaction((transaction) => deleteMonitor(transaction, source));
    },
  };
}
