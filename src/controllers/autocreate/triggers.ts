// Which request, if any, a sync answers. Each is answered once.
import {
  MAX_REMEMBERED_SYNCS,
  SYNC_ANNOTATION,
  type AutocreateRuleStatus,
  type Rule,
  type SyncReport,
} from '../../api/kinds/autocreate-rule.ts';
import { parseSyncValue, syncDigest } from '../../autocreate/annotation.ts';
import { recallManual, type Memory } from '../../autocreate/recall.ts';
import { bounded } from '../../autocreate/report.ts';
import type { SyncRequest } from '../../autocreate/service.ts';
import { truncate } from '../../base/text.ts';

const MAX_HANDLED = 1000;
const MAX_ECHO_LENGTH = 256;

function annotationOf({ metadata }: Rule): string | undefined {
  const value = metadata.annotations?.[SYNC_ANNOTATION];
  return value?.trim() ? value : undefined;
}

/** Merges what the database and the status remember, since either may have been lost. */
export function refreshMemory(stored: Memory | undefined, rule: Rule, now: number): Memory {
  const { lastHandledSync: value, lastRequestedSync: report, handledSyncs = [] } = rule.status;
  return {
    uid: rule.metadata.uid,
    handled: [...new Set([...(stored?.handled ?? []), ...handledSyncs])],
    lastRequest: stored?.lastRequest ?? (value !== undefined && report ? { value, report } : undefined),
    manual: recallManual(stored, rule),
    auditedAt: stored?.auditedAt ?? now,
  };
}

/** The value of the annotation, unless it has ever been answered. Reverting it in Git must not run it again. */
export function unansweredValue(rule: Rule, { handled }: Pick<Memory, 'handled'>): string | undefined {
  const value = annotationOf(rule);
  return value === undefined || handled.includes(syncDigest(value)) ? undefined : value;
}

/** A value that came with the object, as in a restore, may have run long ago, so nothing in it may destroy. */
export function requestIn(
  value: string,
  { cameWithObject }: { cameWithObject: boolean },
): { request: SyncRequest; note?: string } {
  const request = parseSyncValue(value);
  if (!cameWithObject || request.dryRun || !(request.reset ?? request.removals ?? request.force)) return { request };
  const note = `${SYNC_ANNOTATION} was already set when the rule appeared, so reset, removals and force were ignored; give it a new value`;
  return { request: {}, note };
}

/** The value that stands is kept among the newest, so that it is the last to be forgotten. */
export function afterAnswering(memory: Memory, rule: Rule, report: SyncReport | undefined): Memory {
  const value = annotationOf(rule);
  if (value === undefined) return memory;
  const digest = syncDigest(value);
  return {
    ...memory,
    handled: [...memory.handled.filter((known) => known !== digest), digest].slice(-MAX_HANDLED),
    lastRequest: report ? { value: truncate(value, MAX_ECHO_LENGTH), report: bounded(report) } : memory.lastRequest,
  };
}

export function echoOf({
  handled,
  lastRequest,
}: Memory): Pick<AutocreateRuleStatus, 'lastHandledSync' | 'lastRequestedSync' | 'handledSyncs'> {
  return {
    lastHandledSync: lastRequest?.value,
    lastRequestedSync: lastRequest?.report,
    handledSyncs: handled.length > 0 ? handled.slice(-MAX_REMEMBERED_SYNCS) : undefined,
  };
}
