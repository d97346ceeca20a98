// The history of alerts and their deliveries, as people read it.
import type { SelectQueryBuilder } from 'kysely';
import type { BelfryEvent, ModuleName, Severity } from '../api/event.ts';
import type { DeliveryStatus, HistoryStatus } from '../api/history.ts';
import type { ObjectKey } from '../api/resource.ts';
import type { AlertRow } from './alerts/alerts.ts';
import { attemptsOf, readDeliveries, type Attempt, type DeliveryRow } from './alerts/deliveries.ts';
import type { Database, Tables } from './schema.ts';

export const MAX_HISTORY_PAGE = 1000;

export interface HistoryFilter {
  /** That of the rule. Unset, every namespace is read. */
  namespace?: string;
  id?: number;
  rule?: string;
  template?: string;
  module?: ModuleName;
  severity?: Severity;
  status?: HistoryStatus;
  /** Epoch milliseconds. */
  since?: number;
  /** The `next` of the page before. */
  before?: number;
  limit: number;
}

export interface HistoryDelivery {
  id: number;
  /** The destination, with the channel or thread if it has several. */
  destination: string;
  status: DeliveryStatus;
  /** The idempotency key of the message that carries it. */
  key: string;
  /** Why it waits, failed or was dropped. */
  reason?: string;
  /** The latest ones, oldest first. */
  attempts: Attempt[];
}

export interface HistoryEntry extends Pick<AlertRow, 'id' | 'time' | 'namespace' | 'rule' | 'template'> {
  module: ModuleName;
  severity: Severity;
  /** For a `report`, `rule` is the SummarySchedule. */
  state: AlertRow['state'];
  outcome: AlertRow['outcome'];
  /** Why it went nowhere. */
  reason?: string;
  /** Later events that were suppressed as duplicates of this one. */
  duplicates: number;
  lastSeen: number;
  event: BelfryEvent;
  deliveries: HistoryDelivery[];
}

export interface HistoryPage {
  /** Newest first. */
  entries: HistoryEntry[];
  next?: number;
}

export interface FiredRule {
  rule: ObjectKey;
  module: ModuleName;
  severity: Severity;
  scoreImpact: number | undefined;
  count: number;
  lastFiredAt: number;
}

function waitOf({ status, template, destination, queue }: DeliveryRow): string | undefined {
  if (status === 'batched') return 'waiting for its batch';
  if (status === 'buffered') return `waiting for SummarySchedule "${queue?.split('/').at(-1) ?? ''}"`;
  if (status !== 'held') return undefined;
  return destination
    ? 'waiting for the AutocreateRule to make its channels'
    : `waiting for AlertTemplate "${template}" to exist and be active`;
}

/** `message` is the row that is sent: the digest, for an alert that went into one. */
function deliveryOf(row: DeliveryRow, message: DeliveryRow = row): HistoryDelivery {
  const { id, label, status } = row;
  const reason = message.error ?? waitOf(row);
  return { id, destination: label, status, key: message.key, reason, attempts: attemptsOf(message) };
}

type AlertQuery = SelectQueryBuilder<Tables, 'alerts', AlertRow>;

function withStatus(query: AlertQuery, status: HistoryFilter['status']): AlertQuery {
  if (status === undefined) return query;
  if (status === 'deduplicated') return query.where('repeats', '>', 0);
  if (status === 'silenced' || status === 'unrouted') return query.where('outcome', '=', status);
  return query.where((where) =>
    where.exists(
      where
        .selectFrom('deliveries')
        .select('deliveries.id')
        .whereRef('alert_id', '=', 'alerts.id')
        .where('status', '=', status),
    ),
  );
}

export async function readAlertHistory(db: Database, filter: HistoryFilter): Promise<HistoryPage> {
  const { namespace, id, rule, template, module, severity, since = 0, before = Number.MAX_SAFE_INTEGER } = filter;
  const limit = Math.min(filter.limit, MAX_HISTORY_PAGE);
  const found = await withStatus(db.selectFrom('alerts').selectAll(), filter.status)
    .where((where) => where.and({ namespace, id, rule, template, module, severity }))
    .where('id', '<', before)
    .where('time', '>=', since)
    .orderBy('id', 'desc')
    .limit(limit + 1)
    .execute();
  const alerts = found.slice(0, limit);
  const rows = await readDeliveries(
    db,
    'alert_id',
    alerts.map((alert) => alert.id),
  );
  const digests = await readDeliveries(db, 'id', [...new Set(rows.flatMap(({ digest_id }) => digest_id ?? []))]);
  const digestById = new Map<number | null, DeliveryRow>(digests.map((digest) => [digest.id, digest]));
  const deliveries = new Map<number | null, HistoryDelivery[]>(alerts.map((alert) => [alert.id, []]));
  for (const row of rows) deliveries.get(row.alert_id)?.push(deliveryOf(row, digestById.get(row.digest_id)));

  const entries = alerts.map(({ source_namespace, score_impact, note, repeats, seen_at, event, ...alert }) => ({
    ...alert,
    reason: note ?? undefined,
    duplicates: repeats,
    lastSeen: seen_at,
    event: JSON.parse(event) as BelfryEvent,
    deliveries: deliveries.get(alert.id) ?? [],
  }));
  return { entries, next: found.length > limit ? alerts.at(-1)?.id : undefined };
}

/** The rules that fired on a namespace's events since then, or whose earlier alert still held. Silenced ones count. */
export async function rulesFiredSince(db: Database, namespace: string, sinceMs: number): Promise<FiredRule[]> {
  const fired = db
    .selectFrom('alerts')
    .select(({ fn }) => [
      fn.max('id').as('last'),
      fn.countAll<number>().as('count'),
      fn.max('seen_at').as('lastFiredAt'),
    ])
    .where('source_namespace', '=', namespace)
    .where('seen_at', '>=', sinceMs)
    .where('state', '=', 'firing')
    .groupBy(['namespace', 'rule']);
  const rows = await db
    .selectFrom(fired.as('fired'))
    .innerJoin('alerts', 'alerts.id', 'fired.last')
    .select(['namespace', 'rule', 'module', 'severity', 'score_impact', 'count', 'lastFiredAt'])
    .orderBy('namespace')
    .orderBy('rule')
    .execute();
  return rows.map(({ namespace: own, rule, score_impact, ...rest }) => ({
    ...rest,
    rule: { namespace: own, name: rule },
    scoreImpact: score_impact ?? undefined,
  }));
}
