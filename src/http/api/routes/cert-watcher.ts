// Certificates in the flat form that scripts and reports like.
import { z } from 'zod';
import type { BelfryEvent } from '../../../api/event.ts';
import { CertMonitor as Kind } from '../../../api/kinds/cert-monitor.ts';
import { keyOf, splitKey, type RawObject } from '../../../api/resource.ts';
import { rfc3339 } from '../../../base/clock.ts';
import { messageOf } from '../../../base/errors.ts';
import type { Log } from '../../../monitors/ct/logs/list.ts';
import { withProgress } from '../../../monitors/ct/logs/status.ts';
import type { CertData } from '../../../monitors/tls/data.ts';
import { FRAMEWORKS } from '../../../monitors/tls/frameworks/definitions.ts';
import { readHistory, readLook, type MonitorKey, type StoredLook } from '../../../store/monitors.ts';
import { Memo } from '../memo.ts';
import { Refusal } from '../refusal.ts';
import { ANY_LOGIN, findObject, pageOf, paging, route, scope, timeOf, windowOf } from '../route.ts';
import type { ApiServices, Route } from '../route.ts';
import { CertMonitorDetail, CertMonitorPage, CtLogList, ScanList, Standards, Variables } from '../schemas/index.ts';
import type { CertMonitor, Scan } from '../schemas/index.ts';
import { mapOf } from '../summaries.ts';
import { variablesOf } from '../variables.ts';

const monitorId = z
  .string()
  .regex(/^[a-z0-9.-]{1,253}:[a-z0-9.-]{1,253}$/, 'must be NAMESPACE:NAME, the `id` in the list of monitors')
  .describe('`NAMESPACE:NAME`.')
  .transform((id) => splitKey(id.replace(':', '/')));

// With `run -f` an object can break its schema, and is listed all the same.
const looseSpec = z.object({
  commonName: z.string().catch(''),
  port: z.int().catch(443),
  targetDns: z.string().nullable().catch(null),
  notes: z.string().nullable().catch(null),
  suspend: z.boolean().catch(false),
  targets: z.array(z.string()).catch([]),
});

function monitorKeyOf({ metadata: { namespace, name } }: RawObject): MonitorKey {
  return { kind: Kind.kind, namespace, name };
}

function scanOf({ time, data }: BelfryEvent): Scan {
  const scan = data as CertData;
  const compliance = Object.entries(scan.frameworks).map(
    ([id, { result }]) => [id, result === 'pass' || (result === 'fail' ? false : null)] as const,
  );
  return { scanned_at: rfc3339(time), ...scan, compliance: Object.fromEntries(compliance) };
}

function latestScanOf({ lookedAt, states }: StoredLook): CertMonitor['latest_scan'] {
  const answers = states.map(({ data }) => data as CertData).filter(({ has_error }) => !has_error);
  return {
    scanned_at: rfc3339(lookedAt),
    validity_days: answers.length > 0 ? Math.min(...answers.map(({ validity_days }) => validity_days)) : null,
    has_error: answers.length < states.length,
  };
}

function specOf({ spec }: RawObject): z.output<typeof looseSpec> {
  return looseSpec.parse(mapOf(spec));
}

function monitorOf(object: RawObject, look: StoredLook | undefined): CertMonitor {
  const { namespace, name, creationTimestamp = null } = object.metadata;
  const { commonName: cn, port, targetDns, notes, suspend } = specOf(object);
  return {
    ...{ id: `${namespace}:${name}`, namespace, name, cn, enabled: !suspend, port, target_dns: targetDns, notes },
    created_at: creationTimestamp,
    latest_scan: look ? latestScanOf(look) : null,
  };
}

export function certWatcherRoutes(services: ApiServices): Route[] {
  const { catalog, store, clock } = services;
  const logLists = new Memo<Log[]>(clock);
  return [
    route({
      id: 'listCertMonitors',
      method: 'GET',
      path: '/api/cert-watcher/monitors',
      summary: 'CertMonitors with their latest scans',
      needs: '`list` on certmonitors',
      input: z.strictObject({ ...scope, ...paging }),
      reply: CertMonitorPage,
      async handle(input, caller) {
        const all = await caller.list([Kind], input.namespace);
        all.sort((a, b) => (keyOf(a.metadata) < keyOf(b.metadata) ? -1 : 1));
        const [objects, page] = pageOf(all, input);
        const monitors = objects.map(async (object) =>
          monitorOf(object, await readLook(store.db, monitorKeyOf(object))),
        );
        return { monitors: await Promise.all(monitors), ...page };
      },
    }),
    route({
      id: 'getCertMonitor',
      method: 'GET',
      path: '/api/cert-watcher/monitors/{monitor_id}',
      summary: 'One CertMonitor, with the latest scan of each address',
      needs: '`get` on the monitor',
      input: z.strictObject({ monitor_id: monitorId }),
      reply: CertMonitorDetail,
      async handle({ monitor_id }, caller) {
        const object = await findObject(catalog, caller, Kind, monitor_id);
        const look = await readLook(store.db, monitorKeyOf(object));
        const targets = (look?.states ?? []).map((state) => ({
          ip_address: state.subject,
          latest_scan: scanOf(state),
        }));
        const ip_addresses = look ? targets.map(({ ip_address }) => ip_address) : specOf(object).targets;
        return { ...monitorOf(object, look), ip_addresses, targets };
      },
    }),
    route({
      id: 'listScans',
      method: 'GET',
      path: '/api/cert-watcher/history/{monitor_id}',
      summary: "A CertMonitor's scans, each with its framework results",
      needs: '`get` on the monitor',
      input: z.strictObject({ monitor_id: monitorId, ...paging }),
      reply: ScanList,
      async handle({ monitor_id, ...page }, caller) {
        const object = await findObject(catalog, caller, Kind, monitor_id);
        const { entries } = await readHistory(store.db, monitorKeyOf(object), windowOf(page));
        return entries.map(({ event }) => scanOf(event));
      },
    }),
    route({
      id: 'listSecurityStandards',
      method: 'GET',
      path: '/api/cert-watcher/security-standards',
      summary: 'The full definition of each framework',
      needs: ANY_LOGIN,
      input: z.strictObject({}),
      reply: Standards,
      handle: () => ({ standards: Object.entries(FRAMEWORKS).map(([id, framework]) => ({ id, ...framework })) }),
    }),
    route({
      id: 'listCtLogs',
      method: 'GET',
      path: '/api/cert-watcher/ct-log-list',
      summary: 'The known Certificate Transparency logs',
      needs: ANY_LOGIN,
      input: z.strictObject({}),
      reply: CtLogList,
      async handle() {
        const listed = await logLists
          .get('', () => services.ctLogs())
          .catch((error: unknown) => {
            throw new Refusal(502, `cannot fetch the list of logs from --ct-log-list-url: ${messageOf(error)}`);
          });
        const logs = (await withProgress(store.db, listed)).map(
          ({ id, endsAt, treeSize, lagEntries, caughtUpAt, ...log }) => ({
            ...{ log_id: id, ...log, ends_at: timeOf(endsAt) },
            ...{ tree_size: treeSize, lag_entries: lagEntries, caught_up_at: timeOf(caughtUpAt) },
          }),
        );
        return { logs };
      },
    }),
    route({
      id: 'getCertVariables',
      method: 'GET',
      path: '/api/cert-watcher/introspection',
      summary: 'The CEL variables of module `cert`',
      needs: ANY_LOGIN,
      input: z.strictObject({}),
      reply: Variables,
      handle: () => variablesOf('cert'),
    }),
  ];
}
