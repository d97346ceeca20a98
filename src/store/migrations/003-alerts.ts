import { sql, type ColumnDefinitionBuilder, type Generated, type Kysely, type SqlBool } from 'kysely';
import type { ModuleName, Severity } from '../../api/event.ts';
import type { DeliveryStatus } from '../../api/history.ts';
import { tableWithId, type Migration } from './migration.ts';

/** One place that alerts go to. It holds no address and no credential: those are looked up when sending. */
export interface Lane {
  namespace: string;
  template: string;
  /** The destination's id. Empty while the template is missing. */
  destination: string;
  /** The channel or thread of an `autocreate` destination, or else empty. */
  target: string;
}

/** What a delivery waits for: a batch to fill, a summary's time, its template or channels to exist, or its turn. */
export type QueueKind = 'batch' | 'buffer' | 'hold' | 'send';

export interface AlertTables {
  /** The history of what rules raised. `namespace` is the rule's. */
  alerts: {
    id: Generated<number>;
    namespace: string;
    rule: string;
    template: string;
    module: ModuleName;
    severity: Severity;
    state: 'firing' | 'resolved' | 'report';
    outcome: 'routed' | 'unrouted' | 'silenced';
    note: string | null;
    source_namespace: string;
    score_impact: number | null;
    time: number;
    /** How many duplicates were suppressed, and when the last of them, or else the alert itself, was seen. */
    repeats: Generated<number>;
    seen_at: number;
    event: string;
  };
  /** What each rule remembers of each subject: since when it matches, and who has been told what. */
  alert_memory: {
    subject: string;
    namespace: string;
    rule: string;
    phase: 'firing' | 'waiting' | 'quiet';
    due_at: number | null;
    forget_at: number;
    content: string;
  };
  /** How many of a rule's memories are firing or waiting. The database keeps it, and nothing else writes to it. */
  alert_phases: { namespace: string; rule: string; phase: 'firing' | 'waiting'; count: number };
  /** The outbox, and the history of each dispatch. A row without an alert is a digest of the rows that name it. */
  deliveries: Lane & {
    id: Generated<number>;
    alert_id: number | null;
    digest_id: number | null;
    /** The idempotency key. */
    key: string;
    label: string;
    status: DeliveryStatus;
    /** Set while it waits. */
    queue: string | null;
    options: string | null;
    queued_at: number;
    expires_at: number | null;
    attempts: string | null;
    error: string | null;
  };
  /** A row for each queue that is not empty. A claim moves `due_at` to the end of the lease. */
  delivery_queues: Lane & {
    key: string;
    kind: QueueKind;
    schedule: string;
    size: number;
    due_at: number | null;
    owner: string | null;
    head: string | null;
    failures: Generated<number>;
    error: string | null;
  };
  /** Sent messages to delete when their event expires. */
  message_cleanups: Lane & { id: Generated<number>; message_ids: string; due_at: number; attempts: Generated<number> };
  /** What every replica counted for an object, on its way to the status that the leader writes. */
  alert_tallies: {
    kind: string;
    namespace: string;
    name: string;
    version: number;
    matches: number;
    alerts: number;
    errors: number;
    sent: number;
    last_alert_at: number | null;
    problem: string | null;
    problem_generation: number | null;
  };
}

type Db = Kysely<unknown>;
type Dialect = Parameters<Migration>[1];

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();
const fromZero = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull().defaultTo(0);

function withLane(table: ReturnType<typeof tableWithId>): ReturnType<typeof tableWithId> {
  return table
    .addColumn('namespace', 'text', required)
    .addColumn('template', 'text', required)
    .addColumn('destination', 'text', required)
    .addColumn('target', 'text', required);
}

async function createIndex(db: Db, table: string, columns: string[], only?: string): Promise<void> {
  const index = db.schema
    .createIndex(`${table}_${columns[0] ?? ''}`)
    .on(table)
    .columns(columns);
  await (only ? index.where(sql.raw<SqlBool>(only)) : index).execute();
}

async function createHistory(db: Db, dialect: Dialect): Promise<void> {
  await tableWithId(db, dialect, 'alerts')
    .addColumn('namespace', 'text', required)
    .addColumn('rule', 'text', required)
    .addColumn('template', 'text', required)
    .addColumn('module', 'text', required)
    .addColumn('severity', 'text', required)
    .addColumn('state', 'text', required)
    .addColumn('outcome', 'text', required)
    .addColumn('note', 'text')
    .addColumn('source_namespace', 'text', required)
    .addColumn('score_impact', 'integer')
    .addColumn('time', 'bigint', required)
    .addColumn('repeats', 'bigint', fromZero)
    .addColumn('seen_at', 'bigint', required)
    .addColumn('event', 'text', required)
    .execute();
  await createIndex(db, 'alerts', ['namespace', 'id']);
  await createIndex(db, 'alerts', ['source_namespace', 'seen_at']);

  await db.schema
    .createTable('alert_memory')
    .addColumn('subject', 'text', required)
    .addColumn('namespace', 'text', required)
    .addColumn('rule', 'text', required)
    .addColumn('phase', 'text', required)
    .addColumn('due_at', 'bigint')
    .addColumn('forget_at', 'bigint', required)
    .addColumn('content', 'text', required)
    .addPrimaryKeyConstraint('alert_memory_key', ['subject', 'namespace', 'rule'])
    .execute();
  await createIndex(db, 'alert_memory', ['rule', 'namespace', 'subject'], "phase = 'waiting'");
  await createIndex(db, 'alert_memory', ['due_at'], 'due_at is not null');

  await db.schema
    .createTable('alert_tallies')
    .addColumn('kind', 'text', required)
    .addColumn('namespace', 'text', required)
    .addColumn('name', 'text', required)
    .addColumn('version', 'bigint', required)
    .addColumn('matches', 'bigint', required)
    .addColumn('alerts', 'bigint', required)
    .addColumn('errors', 'bigint', required)
    .addColumn('sent', 'bigint', required)
    .addColumn('last_alert_at', 'bigint')
    .addColumn('problem', 'text')
    .addColumn('problem_generation', 'bigint')
    .addPrimaryKeyConstraint('alert_tallies_key', ['kind', 'namespace', 'name'])
    .execute();
}

/**
 * PostgreSQL counts from an index, since replicas would queue for a counter. SQLite keeps counters, since it logs whole
 * pages, and with an index each commit would log one for every rule that matched.
 */
async function createPhases(db: Db, dialect: Dialect): Promise<void> {
  if (dialect === 'postgres') {
    await createIndex(db, 'alert_memory', ['namespace', 'rule', 'phase'], "phase <> 'quiet'");
    await sql`create view alert_phases as select namespace, rule, phase, count(*) as count
      from alert_memory where phase <> 'quiet' group by namespace, rule, phase`.execute(db);
    return;
  }
  await sql`create table alert_phases (
    namespace text, rule text, phase text, count integer not null, primary key (namespace, rule, phase)
  ) without rowid`.execute(db);
  const isOld = 'namespace = old.namespace and rule = old.rule and phase = old.phase';
  const enter = `insert into alert_phases values (new.namespace, new.rule, new.phase, 1)
    on conflict do update set count = count + 1;`;
  const leave = `update alert_phases set count = count - 1 where ${isOld};
    delete from alert_phases where ${isOld} and count = 0;`;
  for (const [name, event, condition, action] of [
    ['added', 'insert', "new.phase <> 'quiet'", enter],
    ['entered', 'update of phase', "new.phase not in ('quiet', old.phase)", enter],
    ['left', 'update of phase', "old.phase not in ('quiet', new.phase)", leave],
    ['removed', 'delete', "old.phase <> 'quiet'", leave],
  ] as const) {
    await sql
      .raw(`create trigger alert_phases_${name} after ${event} on alert_memory when ${condition} begin ${action} end`)
      .execute(db);
  }
}

async function createOutbox(db: Db, dialect: Dialect): Promise<void> {
  await withLane(tableWithId(db, dialect, 'deliveries'))
    .addColumn('alert_id', 'bigint')
    .addColumn('digest_id', 'bigint')
    .addColumn('key', 'text', required)
    .addColumn('label', 'text', required)
    .addColumn('status', 'text', required)
    .addColumn('queue', 'text')
    .addColumn('options', 'text')
    .addColumn('queued_at', 'bigint', required)
    .addColumn('expires_at', 'bigint')
    .addColumn('attempts', 'text')
    .addColumn('error', 'text')
    .execute();
  await createIndex(db, 'deliveries', ['queue', 'id'], 'queue is not null');
  await createIndex(db, 'deliveries', ['alert_id'], 'alert_id is not null');
  await createIndex(db, 'deliveries', ['digest_id'], 'digest_id is not null');
  await createIndex(db, 'deliveries', ['namespace', 'template', 'destination', 'id'], "status = 'failed'");

  await withLane(db.schema.createTable('delivery_queues'))
    .addColumn('key', 'text', (column) => column.primaryKey())
    .addColumn('kind', 'text', required)
    .addColumn('schedule', 'text', required)
    .addColumn('size', 'bigint', required)
    .addColumn('due_at', 'bigint')
    .addColumn('owner', 'text')
    .addColumn('head', 'text')
    .addColumn('failures', 'integer', fromZero)
    .addColumn('error', 'text')
    .execute();
  await createIndex(db, 'delivery_queues', ['namespace', 'template']);

  await withLane(tableWithId(db, dialect, 'message_cleanups'))
    .addColumn('message_ids', 'text', required)
    .addColumn('due_at', 'bigint', required)
    .addColumn('attempts', 'integer', fromZero)
    .execute();
  await createIndex(db, 'message_cleanups', ['due_at']);
}

export const alerts: Migration = async (db, dialect) => {
  await createHistory(db, dialect);
  await createPhases(db, dialect);
  await createOutbox(db, dialect);
};
