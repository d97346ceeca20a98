// What the benchmarks share. Memory and CPU time are read from /proc, so they need Linux.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { OperatorProcess } from '../test/support/process.ts';

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'belfry-bench-'));
  return { folder, remove: () => rmSync(folder, { recursive: true, force: true }) };
}

/** Resident memory in MB (a million bytes): now, without mapped files, and at its highest. */
export function usageOf({ child }: OperatorProcess) {
  const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
  const megabytes = (field: string) => Math.round((Number(status.match(`${field}:\\s+(\\d+)`)![1]) * 1024) / 1e6);
  const [user, system] = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(' ').slice(13, 15).map(Number);
  return {
    memory: megabytes('VmRSS'),
    own: megabytes('RssAnon'),
    peak: megabytes('VmHWM'),
    cpuMs: (user! + system!) * 10,
  };
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]!;

export async function medianMs(rounds: number, work: () => Promise<unknown>) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times);
}

/** One of many loopback addresses, since scans of one address take turns. */
export const addressOf = (block: number, index: number) =>
  `127.${block}.${Math.floor(index / 250)}.${(index % 250) + 1}`;
