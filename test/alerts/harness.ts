// The alert engine in this process, on a real database and with real destinations, under a clock that tests move.
import { Registry } from 'prom-client';
import { expect, onTestFinished } from 'vitest';
import { Activity } from '../../src/alerts/activity.ts';
import { Bell } from '../../src/alerts/bell.ts';
import { CatchUp } from '../../src/alerts/catch-up.ts';
import { runCleaner } from '../../src/alerts/outbox/cleaner.ts';
import { Dispatcher } from '../../src/alerts/outbox/dispatcher.ts';
import { publish } from '../../src/alerts/publish.ts';
import { Router } from '../../src/alerts/router.ts';
import { Rulebook } from '../../src/alerts/rulebook.ts';
import type { OutboxServices } from '../../src/alerts/services.ts';
import { Audiences } from '../../src/alerts/subscriptions/audiences.ts';
import { Schedules } from '../../src/alerts/summaries/schedules.ts';
import type { BelfryEvent } from '../../src/api/event.ts';
import { AlertRule } from '../../src/api/kinds/alert-rule.ts';
import { AlertTemplate } from '../../src/api/kinds/alert-template.ts';
import { SummarySchedule } from '../../src/api/kinds/summary-schedule.ts';
import { parseResource } from '../../src/api/parse.ts';
import { keyOf, type RawObject } from '../../src/api/resource.ts';
import { systemClock, type Clock } from '../../src/base/clock.ts';
import { durationMs } from '../../src/base/duration.ts';
import { createCourier } from '../../src/destinations/courier.ts';
import { createDiscord } from '../../src/discord/service.ts';
import { HttpClient } from '../../src/net/http.ts';
import { parseFlags, RUN_FLAGS } from '../../src/operator/settings.ts';
import { References } from '../../src/runtime/references.ts';
import { readAlertHistory, type HistoryFilter } from '../../src/store/alert-history.ts';
import type { Store } from '../../src/store/schema.ts';
import { loopbackGuard, silentLog } from '../support/scratch.ts';
import { webhookSink } from '../support/webhook-sink.ts';

const OPERATOR_NAMESPACE = 'belfry';
const CLOSED_PORT = 'http://127.0.0.1:9';

/** Stands still until it is moved, while the polls of the engine come round at once. Time-outs keep their length. */
export class SteppedClock implements Clock {
  #now = Date.parse('2026-03-02T12:00:00Z');
  now = () => this.#now;
  monotonic = () => this.#now;
  after = (delayMs: number, callback: () => void) => systemClock.after(delayMs <= 1000 ? 5 : delayMs, callback);

  skip(duration: string) {
    this.#now += durationMs(duration);
  }
}

export async function sink() {
  const server = await webhookSink();
  onTestFinished(() => server.close());
  return {
    ...server,
    destination: { webhook: { url: server.url } },
    /** The titles that it has accepted, in order. */
    heard: () =>
      server.accepted().map(({ state, event_data }) => `${state === 'resolved' ? 'resolved ' : ''}${event_data.title}`),
  };
}

export type Engine = ReturnType<typeof engineOn>;

/** One replica. Nothing runs in the background until `start`. */
export function engineOn(store: Store, { clock = new SteppedClock(), discordUrl = CLOSED_PORT } = {}) {
  const objects = new Map<string, any>();
  const find = (kind: string, key: string) => objects.get(`${kind}/${key}`);
  const guard = loopbackGuard();
  const http = new HttpClient(guard, clock);
  const discord = createDiscord({ apiUrl: discordUrl, clock: systemClock, environment: {} });
  const settings = parseFlags(RUN_FLAGS, { telegramApiUrl: CLOSED_PORT });
  const audiences = new Audiences(store.db, ({ namespace }) => catchUp.changed(namespace));
  const source = {
    get: ({ kind }: { kind: string }, key: RawObject['metadata']) => find(kind, keyOf(key)),
    list: () => [],
    async readData({ kind }: { kind: string }, key: RawObject['metadata']) {
      const data: Record<string, string> | undefined = find(kind, keyOf(key))?.stringData;
      return data && Object.fromEntries(Object.entries(data).map(([name, text]) => [name, Buffer.from(text)]));
    },
  };
  const services: OutboxServices = {
    ...{ store, clock, audiences, log: silentLog },
    rules: new Rulebook(OPERATOR_NAMESPACE, (name) => find('Namespace', `/${name}`)?.metadata.labels),
    router: new Router(audiences),
    summaries: new Schedules(),
    activity: new Activity(new Registry()),
    outboxBell: new Bell(clock),
    courier: createCourier({ http, guard, clock, settings, discord }),
    referencesIn: (namespace) => new References(source, namespace),
    deadlineMs: durationMs('3d'),
  };
  const catchUp: CatchUp = new CatchUp(services, () => true);
  const stopping = new AbortController();
  let running: Promise<unknown> = Promise.resolve();
  const stop = () => (stopping.abort(), running);
  onTestFinished(async () => {
    await Promise.all([stop(), http.close(), discord.close()]);
  });

  const history = async (filter: Partial<HistoryFilter> = {}) =>
    (await readAlertHistory(store.db, { limit: 1000, ...filter })).entries.reverse();

  return {
    clock,
    services,
    stop,
    history,
    start() {
      const { signal } = stopping;
      running = Promise.all([new Dispatcher(services).run(signal), catchUp.run(signal), runCleaner(services, signal)]);
    },
    apply(...manifests: any[]) {
      for (const manifest of manifests) {
        const namespace = manifest.kind === 'Namespace' ? '' : 'default';
        const object = { ...manifest, metadata: { namespace, ...manifest.metadata } };
        const { kind, metadata } = object;
        objects.set(`${kind}/${keyOf(metadata)}`, object);
        if (kind === 'AlertRule') services.rules.set(metadata, parseResource(AlertRule, object));
        if (kind === 'AlertTemplate') services.router.set(metadata, parseResource(AlertTemplate, object));
        if (kind === 'SummarySchedule') services.summaries.set(metadata, parseResource(SummarySchedule, object));
        catchUp.changed(metadata.namespace);
      }
    },
    /** Publishes events of a Receiver. A text is the title, subject and fingerprint of an occurrence. */
    send: (...events: (string | Partial<BelfryEvent>)[]) =>
      publish(
        services,
        events.map((event) => eventAt(clock.now(), typeof event === 'string' ? titled(event) : event)),
      ),
    /** Each alert as `title: status status…`, oldest first. */
    async fates(filter?: Partial<HistoryFilter>) {
      return (await history(filter)).map(({ event, state, outcome, deliveries }) => {
        const fate = deliveries.map(({ status }) => status).join(' ') || outcome;
        return `${state === 'resolved' ? 'resolved ' : ''}${event.data.title}: ${fate}`;
      });
    },
    /** Waits until nothing is left to send. */
    drained: () => expect.poll(() => history({ status: 'pending' })).toEqual([]),
  };
}

export function titled(title: string, fields: Partial<BelfryEvent> = {}): Partial<BelfryEvent> {
  return { subject: title, fingerprint: title, ...fields, data: { title, ...fields.data } };
}

/** A look at the one subject `host`. */
export function state(title: string, data: object = {}, nature: BelfryEvent['nature'] = 'state') {
  return titled(title, { subject: 'host', nature, data: { ...data } });
}

export function eventAt(time: number, fields: Partial<BelfryEvent>): BelfryEvent {
  const source = fields.source ?? { kind: 'Receiver', namespace: 'default', name: 'in' };
  return {
    ...{ module: 'event', type: 'event', subject: '', fingerprint: '', nature: 'occurrence' },
    ...{ source, time, areas: [source.namespace] },
    ...fields,
    data: { format: 'json', description: '', url: '', labels: {}, annotations: {}, payload: {}, ...fields.data },
  };
}
