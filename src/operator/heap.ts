// V8 grows its heap by some 40 MB while modules load, and an idle process allocates too little to give that back.
// A tight heap slows real work down, though. So it may grow freely only while the process is busy.
import { setFlagsFromString } from 'node:v8';

const SAMPLE_MS = 1000;
const BUSY_SHARE_OF_A_CORE = 0.4;

function allowGrowth(isAllowed: boolean): void {
  setFlagsFromString(`--semi-space-growth-factor=${isAllowed ? 2 : 1}`);
  setFlagsFromString(isAllowed ? '--no-optimize-for-size' : '--optimize-for-size');
}

/** Call before the bulk of the code is imported. Returns the function to call once start-up is over. */
export function keepHeapSmall(): () => void {
  allowGrowth(false);
  return () => {
    let before = process.cpuUsage();
    let wasBusy = false;
    setInterval(() => {
      const { user, system } = process.cpuUsage(before);
      before = process.cpuUsage();
      const isBusy = (user + system) / 1000 > BUSY_SHARE_OF_A_CORE * SAMPLE_MS;
      // One busy second may be no more than a library that is loaded on first use.
      allowGrowth(isBusy && wasBusy);
      wasBusy = isBusy;
    }, SAMPLE_MS).unref();
  };
}
