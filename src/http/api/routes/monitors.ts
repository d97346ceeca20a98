import { z } from 'zod';
import type { BelfryEvent } from '../../../api/event.ts';
import type { Kind } from '../../../api/resource.ts';
import { cachedLogList } from '../../../monitors/ct/logs/list.ts';
import type { CertData } from '../../../monitors/tls/data.ts';
import { isWeakSuite } from '../../../monitors/tls/diagnosis.ts';
import { readEventBefore } from '../../../store/monitor-snapshots.ts';
import { readHistory, readLook } from '../../../store/monitors.ts';
import type { Store } from '../../../store/schema.ts';
import { changesOf, present } from '../events.ts';
import { findObject, objectKey, pageOf, paging, route, scope, timeOf, windowOf } from '../route.ts';
import type { ApiServices, Route } from '../route.ts';
import { HEALTHS, Monitor, MonitorHistoryPage, MonitorPage, type Summary } from '../schemas/index.ts';
import { conditionsOf, mapOf, MONITOR_KINDS, ORDERS, summarize } from '../summaries.ts';

const monitorKind = z
  .enum(MONITOR_KINDS.map(({ kind }) => kind))
  .transform((name) => MONITOR_KINDS.find(({ kind }) => kind === name) as Kind);

function mentions({ namespace, name, subject = '', reason }: Summary, words: readonly string[]): boolean {
  const text = `${namespace}/${name} ${subject} ${reason}`.toLowerCase();
  return words.every((word) => text.includes(word));
}

async function notesOn(store: Store, states: BelfryEvent[]): Promise<Pick<Monitor, 'weak_ciphers' | 'ct_logs'>> {
  const scans = states.filter(({ module }) => module === 'cert').map(({ data }) => data as CertData);
  const certificates = scans.flatMap((scan) => [scan.certificate, ...scan.other_certificates]);
  const ids = new Set(certificates.flatMap(({ scts }) => scts.map(({ log_id }) => log_id)));
  const logs = ids.size > 0 ? ((await cachedLogList(store))?.logs ?? []) : [];
  return {
    weak_ciphers: [...new Set(scans.flatMap(({ ciphers }) => ciphers))].filter(isWeakSuite),
    ct_logs: Object.fromEntries(logs.filter(({ id }) => ids.has(id)).map(({ id, name }) => [id, name])),
  };
}

export function monitorRoutes({ catalog, store }: ApiServices): Route[] {
  return [
    route({
      id: 'listMonitors',
      method: 'GET',
      path: '/api/monitors',
      summary: 'Monitors of all four kinds',
      needs: '`list` on each kind that is to be included',
      input: z.strictObject({
        ...scope,
        kind: monitorKind.optional(),
        health: z.enum(HEALTHS).optional(),
        q: z.string().max(300).default('').describe('Words that its namespace, name, subject or reason must hold.'),
        sort: z.enum(['health', 'expiry', 'name']).default('health'),
        ...paging,
      }),
      reply: MonitorPage,
      async handle({ namespace, kind, health, q, sort, ...input }, caller) {
        const words = q.toLowerCase().split(/\s+/);
        const found = (await caller.list(kind ? [kind] : MONITOR_KINDS, namespace))
          .map(summarize)
          .filter((summary) => (health === undefined || summary.health === health) && mentions(summary, words));
        const [monitors, page] = pageOf(found.sort(ORDERS[sort]), input);
        return { monitors, ...page };
      },
    }),
    route({
      id: 'getMonitor',
      method: 'GET',
      path: '/api/monitors/{kind}/{namespace}/{name}',
      summary: 'One monitor, with what it last saw',
      needs: '`get` on the monitor',
      input: z.strictObject({ kind: monitorKind, ...objectKey }),
      reply: Monitor,
      async handle({ kind, ...key }, caller) {
        const object = await findObject(catalog, caller, kind, key);
        const { lookedAt, states = [] } = (await readLook(store.db, { kind: kind.kind, ...key })) ?? {};
        return {
          ...summarize(object),
          spec: mapOf((catalog.resource(kind, key) ?? object).spec),
          status: mapOf(object.status),
          conditions: conditionsOf(object),
          looked_at: timeOf(lookedAt),
          states: states.map(present),
          ...(await notesOn(store, states)),
        };
      },
    }),
    route({
      id: 'listMonitorHistory',
      method: 'GET',
      path: '/api/monitors/{kind}/{namespace}/{name}/history',
      summary: "A monitor's history, with the differences between snapshots",
      needs: '`get` on the monitor',
      input: z.strictObject({ kind: monitorKind, ...objectKey, ...paging }),
      reply: MonitorHistoryPage,
      async handle({ kind, namespace, name, ...page }, caller) {
        await findObject(catalog, caller, kind, { namespace, name });
        const { total, entries } = await readHistory(store.db, { kind: kind.kind, namespace, name }, windowOf(page));
        const shown = entries.map(async ({ id, event }) => {
          const previous = event.module === 'cert' ? await readEventBefore(store.db, id, event) : undefined;
          return { id, event: present(event), changes: changesOf(event, previous) };
        });
        return { entries: await Promise.all(shown), total, ...page };
      },
    }),
  ];
}
