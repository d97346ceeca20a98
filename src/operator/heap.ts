// V8 grows its heap by some 40 MB while modules load, and an idle process allocates too little to give that back.
// A tight heap slows real work down, though. So it may grow freely only while the process is busy.
import { performance } from 'node:perf_hooks';
import { setFlagsFromString } from 'node:v8';

const SAMPLE_MS = 1000;
/** Of the event loop's time, not of a core, so that a process with a low CPU limit counts as busy too. */
const BUSY_SHARE = 0.25;
/** Of what is alive. Left to itself on a large machine, V8 collects only at three times as much. */
const GARBAGE_PERCENT = 50;

function allowGrowth(isAllowed: boolean): void {
  setFlagsFromString(`--semi-space-growth-factor=${isAllowed ? 8 : 1}`);
  setFlagsFromString(isAllowed ? '--no-optimize-for-size' : '--optimize-for-size');
}

/** Call before the bulk of the code is imported. Returns the function to call once it is. */
export function keepHeapSmall(): () => void {
  allowGrowth(false);
  setFlagsFromString(`--heap-growing-percent=${GARBAGE_PERCENT}`);
  return () => {
    let before = performance.eventLoopUtilization();
    let wasBusy = false;
    let isAllowed = false;
    setInterval(() => {
      const isBusy = performance.eventLoopUtilization(before).utilization > BUSY_SHARE;
      before = performance.eventLoopUtilization();
      // One busy second may be no more than a library that is loaded on first use.
      if (isBusy === wasBusy && isBusy !== isAllowed) allowGrowth((isAllowed = isBusy));
      wasBusy = isBusy;
    }, SAMPLE_MS).unref();
  };
}
