import type { CommonStatus, Condition } from '../api/resource.ts';
import { rfc3339 } from '../base/clock.ts';
import { truncate } from '../base/text.ts';
import type { Verdict } from './controller.ts';

const MAX_MESSAGE_LENGTH = 4096;
const LIFECYCLE_TYPES = ['Ready', 'Reconciling', 'Stalled'];

export interface Phase {
  state: 'ready' | 'suspended' | 'retrying' | 'stalled';
  reason: string;
  message: string;
}

function lifecycleVerdicts({ state, reason, message }: Phase): Verdict[] {
  // A suspended object is doing as its spec asks, and must not hold up `helm --wait`.
  if (state === 'ready' || state === 'suspended') return [{ type: 'Ready', status: 'True', reason, message }];
  return [
    { type: 'Ready', status: 'False', reason, message },
    state === 'stalled'
      ? { type: 'Stalled', status: 'True', reason, message }
      : { type: 'Reconciling', status: 'True', reason: 'ProgressingWithRetry', message },
  ];
}

export function findCondition(status: CommonStatus | undefined, type: string): Condition | undefined {
  return status?.conditions?.find((condition) => condition.type === type);
}

/** The conditions and observed generation after a run, by the rules of kstatus. Without new verdicts, the old stay. */
export function settle(
  previous: CommonStatus,
  run: { phase: Phase; verdicts: Verdict[] | undefined; generation: number; now: number },
): Pick<CommonStatus, 'conditions' | 'observedGeneration'> {
  const stamp = (verdict: Verdict): Condition => {
    const before = findCondition(previous, verdict.type);
    return {
      ...verdict,
      message: truncate(verdict.message, MAX_MESSAGE_LENGTH),
      observedGeneration: run.generation,
      lastTransitionTime: before?.status === verdict.status ? before.lastTransitionTime : rfc3339(run.now),
    };
  };
  const findings =
    run.verdicts?.map(stamp) ?? (previous.conditions ?? []).filter(({ type }) => !LIFECYCLE_TYPES.includes(type));
  return {
    observedGeneration: run.phase.state === 'retrying' ? (previous.observedGeneration ?? -1) : run.generation,
    conditions: [...lifecycleVerdicts(run.phase).map(stamp), ...findings],
  };
}
