import type { Registry } from 'prom-client';
import {
  AutocreateRule,
  type AutocreateRuleSpec,
  type AutocreateRuleStatus,
  type Rule,
  type SyncReport,
} from '../api/kinds/autocreate-rule.ts';
import { manualName, recordsOf, summarize, type Owned } from '../autocreate/inventory.ts';
import { readMemory, type Memory } from '../autocreate/recall.ts';
import { bounded, reportOf, withNote } from '../autocreate/report.ts';
import type { SyncRequest, TreeNode } from '../autocreate/service.ts';
import type { Clock } from '../base/clock.ts';
import { durationMs } from '../base/duration.ts';
import { messageOf, reasonOf } from '../base/errors.ts';
import type { Controller, Outcome, RunContext } from '../runtime/controller.ts';
import { ObjectGauges } from '../runtime/object-gauges.ts';
import { deleteRule, listRuleKeys, writeRule } from '../store/autocreate.ts';
import type { Store } from '../store/schema.ts';
import { deleteTargetSet } from '../store/targets.ts';
import { eventsOf, failureOf, GAUGES, samplesOf, summaryOf } from './autocreate/outcome.ts';
import { SYNC_TIMEOUT_MS, type RequestDesk } from './autocreate/requests.ts';
import type { Syncer } from './autocreate/syncer.ts';
import { afterAnswering, echoOf, refreshMemory, requestIn, unansweredValue } from './autocreate/triggers.ts';

export { checkAutocreateRule } from './autocreate/check.ts';

/** How often every picker and thread is looked at, whatever the interval. */
const AUDIT_INTERVAL_MS = 24 * 60 * 60_000;

export interface RuleServices {
  syncer: Syncer;
  desk: RequestDesk;
  store: Store;
  clock: Clock;
  registry: Registry;
}

interface Attempt {
  report: SyncReport;
  memory: Memory;
  failure?: Error;
  /** Unset if it failed before there was a plan. */
  outcome?: { tree: TreeNode[]; owned: Owned[] };
}

function isBotDown(failure: Error | undefined): boolean {
  return (
    ['DiscordUnauthorized', 'DiscordUnavailable'].includes(reasonOf(failure)) ||
    messageOf(failure).startsWith('spec.tokenRef')
  );
}

function inventoryOf(
  { spec, status }: Rule,
  { outcome, memory }: Attempt,
): Pick<AutocreateRuleStatus, 'guild' | 'inventory'> {
  if (!outcome) return { guild: status.guild, inventory: status.inventory };
  return { guild: spec.guild, inventory: summarize(outcome.owned, memory.manual) };
}

export function autocreateRuleController(services: RuleServices): Controller<AutocreateRuleSpec, AutocreateRuleStatus> {
  const { syncer, desk, store, clock, registry } = services;
  const gauges = new ObjectGauges(registry, GAUGES);

  /** A failure is a result like any other: it answers the request, which must not fire once the cause has passed. */
  async function attempt(
    rule: Rule,
    context: RunContext,
    memory: Memory,
    read: () => { request?: SyncRequest; note?: string },
  ): Promise<Attempt> {
    let dryRun = rule.spec.dryRun;
    try {
      const { request, note } = read();
      dryRun ||= request?.dryRun ?? false;
      const manual = request?.create ? [...memory.manual, request.create] : memory.manual;
      const isAuditDue = clock.now() >= memory.auditedAt + AUDIT_INTERVAL_MS;
      const markBusy = (): Promise<void> =>
        store.transaction((transaction) =>
          writeRule(transaction, rule.metadata, { memory: { ...memory, manual }, isSyncing: true }),
        );
      // A periodic sync that only looks turns no caller away.
      if (request) await markBusy();
      const result = await syncer.sync(rule, context, { request, manual, isAuditDue, onFirstWrite: markBusy });

      // A name that another rule owns comes free when that rule goes.
      if (result.plan.skipped.length > 0) context.references.list(AutocreateRule);
      const built = new Set(recordsOf(result.owned, 'channel').map(({ item }) => item));
      return {
        report: withNote(result.report, note),
        failure: failureOf(result),
        outcome: result,
        memory: {
          ...memory,
          manual: manual.filter((item) => built.delete(manualName(item))),
          auditedAt: isAuditDue ? clock.now() : memory.auditedAt,
        },
      };
    } catch (error) {
      context.signal.throwIfAborted();
      return { memory, failure: error as Error, report: reportOf({ dryRun, errors: [messageOf(error)] }) };
    }
  }

  async function reconcile(rule: Rule, context: RunContext): Promise<Outcome<AutocreateRuleStatus>> {
    const { metadata, spec, status } = rule;
    const stored = await readMemory(store.db, metadata);
    const before = refreshMemory(stored, rule, clock.now());
    const value = unansweredValue(rule, before);
    const cameWithObject = stored?.uid !== metadata.uid && status.result === undefined;
    const pending = await desk.pendingFor(metadata);
    const served = value === undefined ? pending : undefined;

    const done = await attempt(rule, context, before, () =>
      value === undefined
        ? { request: served?.content ?? (context.requested ? {} : undefined) }
        : requestIn(value, { cameWithObject }),
    );
    const { failure, outcome } = done;
    const report = bounded(done.report);
    const memory = afterAnswering(done.memory, rule, value === undefined ? undefined : report);
    const lastSync = outcome && { report, tree: outcome.tree };
    await store.transaction((transaction) => writeRule(transaction, metadata, { memory, isSyncing: false, lastSync }));
    if (served) await desk.answer(served, isBotDown(failure) ? { ...done.report, result: 'unavailable' } : done.report);

    gauges.set(metadata, samplesOf(report, clock.now()));
    for (const event of eventsOf(report, status)) context.emit(event);
    return {
      status: { ...report, ...echoOf(memory), ...inventoryOf(rule, done) },
      message: summaryOf(report),
      failure,
      againAfterMs: pending && !served ? 1 : Math.min(durationMs(spec.interval), AUDIT_INTERVAL_MS),
    };
  }

  return {
    kind: AutocreateRule,
    concurrency: 16,
    timeoutMs: SYNC_TIMEOUT_MS,
    reconcile,
    finalizer: {
      isNeeded: ({ spec }) => spec.deletionPolicy === 'Delete' && !spec.dryRun,
      async finalize(rule, context) {
        const result = await syncer.removeEverything(rule, context);
        for (const event of eventsOf(bounded(result.report), {})) context.emit(event);
        const failure = failureOf(result);
        if (failure) throw failure;
      },
    },
    release: (key) => gauges.delete(key),
    remembered: () => listRuleKeys(store.db),
    forget: (key) =>
      store.transaction(async (transaction) => {
        await deleteRule(transaction, key);
        await deleteTargetSet(transaction, key);
      }),
  };
}
