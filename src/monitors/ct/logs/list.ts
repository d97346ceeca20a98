// The list of logs, in the v3 form that Chrome and Apple publish.
import { hash } from 'node:crypto';
import { z } from 'zod';
import { httpUrl } from '../../../api/fields.ts';
import type { Logger } from '../../../base/log.ts';
import type { Store } from '../../../store/schema.ts';
import { readSetting, writeSetting } from '../../../store/settings.ts';
import { badReply, fetchJson, type Network } from '../fetch.ts';

export const MAX_LOGS = 500;
const SETTING = 'ct/log-list';
const REFRESH_MS = 6 * 3_600_000;

export interface Log {
  /** The SHA-256 of its key, in base64, as SCTs name it. */
  id: string;
  name: string;
  operator: string;
  type: 'rfc6962' | 'tiled';
  /** Where it is read, without the final slash. */
  url: string;
  key: string;
  /** pending, qualified, usable, readonly, retired or rejected. */
  state: string;
  /** It takes only certificates that expire before this time. */
  endsAt?: number;
}

const entry = z.object({
  description: z.string().max(200).optional(),
  key: z.base64().max(2000),
  url: httpUrl.optional(),
  monitoring_url: httpUrl.optional(),
  state: z.record(z.string().max(20), z.unknown()).optional(),
  temporal_interval: z.object({ end_exclusive: z.string().transform(Date.parse).pipe(z.number()) }).optional(),
});
const entries = z.array(z.unknown()).max(MAX_LOGS).catch([]);
const list = z.object({
  operators: z.array(z.object({ name: z.string().max(200), logs: entries, tiled_logs: entries })).max(MAX_LOGS),
});

/** An entry that cannot be understood is left out, so that it costs only its own log. */
function logsOf(operator: string, listed: unknown): Log[] {
  const { data: log } = entry.safeParse(listed);
  const url = log?.monitoring_url ?? log?.url;
  if (!log || !url) return [];
  return [
    {
      id: hash('sha256', Buffer.from(log.key, 'base64'), 'base64'),
      name: log.description ?? url,
      operator,
      type: log.monitoring_url ? 'tiled' : 'rfc6962',
      url: url.replace(/\/+$/, ''),
      key: log.key,
      // A list of one's own logs may leave the state out.
      state: Object.keys(log.state ?? {})[0] ?? 'usable',
      endsAt: log.temporal_interval?.end_exclusive,
    },
  ];
}

export function isLive({ state, endsAt = Infinity }: Log, now: number): boolean {
  return (state === 'qualified' || state === 'usable') && endsAt > now;
}

interface Cached {
  url: string;
  fetchedAt: number;
  logs: Log[];
}

export async function cachedLogList(store: Store): Promise<Cached | undefined> {
  return (await readSetting(store.db, SETTING)) as Cached | undefined;
}

/** From the database while that is fresh, and also when the list cannot be fetched. */
export async function loadLogList(
  services: Network & { store: Store; log: Logger },
  url: string,
  signal?: AbortSignal,
): Promise<Log[]> {
  const { store, clock, log } = services;
  const cached = await cachedLogList(store);
  if (cached?.url === url && clock.now() - cached.fetchedAt < REFRESH_MS) return cached.logs;
  try {
    const { operators } = await fetchJson(services, { url, signal }, list);
    const logs = operators.flatMap(({ name, logs, tiled_logs }) =>
      [...logs, ...tiled_logs].flatMap((listed) => logsOf(name, listed)),
    );
    if (logs.length === 0 || logs.length > MAX_LOGS)
      throw badReply(`the log list has ${logs.length} logs; it must have from 1 to ${MAX_LOGS}`);
    await store.transaction((transaction) => writeSetting(transaction, SETTING, { url, fetchedAt: clock.now(), logs }));
    return logs;
  } catch (error) {
    if (cached?.url !== url || signal?.aborted) throw error;
    log.warn({ err: error }, 'cannot refresh the CT log list, using the stored one');
    return cached.logs;
  }
}
