// One run of one object: deletion, finalizer, suspend, the kind's own work, then at most one status write.
import { parseResource } from '../api/parse.ts';
import { FINALIZER, RECONCILE_ANNOTATION, type CommonStatus, type RawObject } from '../api/resource.ts';
import type { Clock } from '../base/clock.ts';
import { messageOf, PermanentError, reasonOf } from '../base/errors.ts';
import { isObject, sameJson } from '../base/json.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { findCondition, settle, type Phase } from './conditions.ts';
import type { Controller, Outcome, RunContext } from './controller.ts';
import { MissingReferenceError } from './references.ts';

const FINALIZE_DEADLINE_MS = 15 * 60_000;
const SUSPENDED: Phase = { state: 'suspended', reason: 'Suspended', message: 'Suspended by spec.suspend' };

export interface Run {
  controller: Controller;
  cluster: Cluster;
  clock: Clock;
  context: RunContext;
  /** Whether the replica is stopping, in which case a failure says nothing about the object. */
  isStopping(): boolean;
  /** Told of each write, since the watch may show it only later. */
  onWrite(object: RawObject): void;
}

export interface RunResult {
  failure?: unknown;
  againAfterMs?: number;
}

function statusOf(object: RawObject): CommonStatus {
  return isObject(object.status) ? object.status : {};
}

export function isRequested(object: RawObject): boolean {
  const token = object.metadata.annotations?.[RECONCILE_ANNOTATION];
  return token !== undefined && token !== statusOf(object).lastHandledReconcileAt;
}

function failedPhase(error: unknown): Phase {
  return {
    state: error instanceof PermanentError ? 'stalled' : 'retrying',
    reason: reasonOf(error),
    message: messageOf(error),
  };
}

/** Returns the object as it now stands, or undefined if it is gone. */
async function setFinalizer(run: Run, object: RawObject, isWanted: boolean): Promise<RawObject | undefined> {
  const finalizers = object.metadata.finalizers ?? [];
  if (finalizers.includes(FINALIZER) === isWanted) return object;
  const others = finalizers.filter((name) => name !== FINALIZER);
  const stored = await run.cluster.setFinalizers(
    run.controller.kind,
    object,
    isWanted ? [...others, FINALIZER] : others,
  );
  if (stored) run.onWrite(stored);
  return stored;
}

function announce(context: RunContext, previous: CommonStatus, { state, reason, message }: Phase): void {
  // A first success is no news, and an Event for each would double the writes of a large apply.
  if ((findCondition(previous, 'Ready')?.reason ?? 'Succeeded') === reason) return;
  context.emit({ type: state === 'ready' || state === 'suspended' ? 'Normal' : 'Warning', reason, message });
}

async function report(run: Run, object: RawObject, phase: Phase, outcome?: Outcome<object>): Promise<void> {
  const previous = statusOf(object);
  const isHandled = phase.state === 'ready' || phase.state === 'stalled';
  const token = isHandled ? object.metadata.annotations?.[RECONCILE_ANNOTATION] : undefined;
  const status = {
    ...(outcome?.status ?? previous),
    ...settle(previous, {
      phase,
      verdicts: outcome && (outcome.verdicts ?? []),
      generation: object.metadata.generation ?? 1,
      now: run.clock.now(),
    }),
    lastHandledReconcileAt: token ?? previous.lastHandledReconcileAt,
  };
  if (sameJson(status, previous)) return;
  const stored = await run.cluster.writeStatus(run.controller.kind, object, status);
  if (stored) run.onWrite(stored);
  announce(run.context, previous, phase);
}

async function fail(run: Run, object: RawObject, failure: unknown, outcome?: Outcome<object>): Promise<RunResult> {
  if (!run.isStopping()) await report(run, object, failedPhase(failure), outcome);
  return { failure, againAfterMs: outcome?.againAfterMs };
}

async function finalize(run: Run, object: RawObject, deletedAt: number): Promise<RunResult> {
  const { controller, context, clock } = run;
  if (!object.metadata.finalizers?.includes(FINALIZER)) return {};
  try {
    const resource = parseResource(controller.kind, object);
    if (!isSuspended(resource) && controller.finalizer?.isNeeded(resource))
      await controller.finalizer.finalize(resource, context);
  } catch (error) {
    // The Secret usually goes first when a namespace or release is deleted, and waiting would strand them both.
    const isHopeless = error instanceof PermanentError || error instanceof MissingReferenceError;
    const leftMs = deletedAt + FINALIZE_DEADLINE_MS - clock.now();
    if (run.isStopping() || (!isHopeless && leftMs > 0))
      return { ...(await fail(run, object, error)), againAfterMs: leftMs };
    context.emit({
      type: 'Warning',
      reason: 'CleanupAbandoned',
      message: `Deleted without cleaning up: ${messageOf(error)}`,
    });
  }
  await setFinalizer(run, object, false);
  return {};
}

function isSuspended({ spec }: RawObject): boolean {
  return isObject(spec) && spec.suspend === true;
}

/** Rejects only when the cluster refuses a write. */
export async function runLifecycle(run: Run, found: RawObject): Promise<RunResult> {
  const { controller, context } = run;
  if (found.metadata.deletionTimestamp) return finalize(run, found, Date.parse(found.metadata.deletionTimestamp));

  let resource;
  try {
    resource = parseResource(controller.kind, found);
  } catch (error) {
    return fail(run, found, error);
  }
  // The finalizer is stored before the first write to the outside world.
  const object = await setFinalizer(run, found, controller.finalizer?.isNeeded(resource) ?? false);
  if (!object) return {};
  if (isSuspended(resource)) {
    await report(run, object, SUSPENDED);
    return {};
  }

  let outcome;
  try {
    outcome = await controller.reconcile(resource, context);
  } catch (error) {
    return fail(run, object, error);
  }
  if (outcome.failure) return fail(run, object, outcome.failure, outcome);
  await report(run, object, { state: 'ready', reason: 'Succeeded', message: outcome.message }, outcome);
  return { againAfterMs: outcome.againAfterMs };
}
