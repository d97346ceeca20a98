// What one scan of a monitor leaves for the next, and the decisions that rest on it. It is stored as JSON.
import { backoffMs } from '../../base/async.ts';
import { digest } from '../../base/json.ts';
import type { Plan } from './plan.ts';
import { DAY_MS } from './served.ts';
import { withEarlier, type Survey } from './survey.ts';
import type { Certificate } from './x509/certificate.ts';

/** Behind a load balancer, several certificates may take turns. One that returns within so many scans is no change. */
const SCANS_TO_FORGET = 24;
const MAX_KNOWN_CERTIFICATES = 8;
const MAX_ABSENT_ADDRESSES = 16;
const FIRST_DEEP_RETRY_MS = 5 * 60_000;
const FIRST_RECHECK_MS = 30_000;

export interface TargetMemory {
  address: string;
  /** The entry of the plan's targets that gave this address. */
  via: string;
  /** Since when that name has no longer resolved to it. */
  absentSince?: number;
  /** Most recently served first. `missed` counts the scans since. */
  known: { sha256: string; key: string; missed: number }[];
  previous: string;
  isDual: boolean;
  /** When the first certificate on the path expires. */
  chainNotAfter?: number;
  deep?: {
    at: number;
    survey: Survey;
    /** Deep scans in a row that left questions open. */
    partials: number;
    /** A change or a request has made it due before its time. */
    isOutdated?: boolean;
  };
}

export interface Memory {
  /** A digest of all that makes the same address another server. */
  about: string;
  targets: TargetMemory[];
  /** The failure or staleness that is being watched closely, and for how many scans. */
  watch?: { trouble: string; scans: number };
}

export function recall(plan: Plan, memory: Memory | undefined): Memory {
  const about = digest([plan.serverName, plan.port, plan.starttls]);
  return memory?.about === about ? memory : { about, targets: [] };
}

export function recallTarget({ targets }: Memory, address: string, via: string): TargetMemory {
  const found = targets.find((target) => target.address === address);
  return { known: [], previous: '', isDual: false, ...found, address, via, absentSince: undefined };
}

/** Addresses rotate in and out of a CDN's answers, and one that comes back needs no new deep scan. */
export function withAbsent(present: TargetMemory[], { targets }: Memory, now: number): TargetMemory[] {
  const absent = targets
    .filter(({ address }) => !present.some((target) => target.address === address))
    .map((target) => ({ ...target, absentSince: target.absentSince ?? now }))
    .filter(({ absentSince }) => now - absentSince < DAY_MS);
  return [...present, ...absent.slice(0, MAX_ABSENT_ADDRESSES)];
}

/** The fingerprint of the certificate that a new one has replaced, if any of these is new. */
export function replacedBy({ known }: TargetMemory, leaves: readonly Certificate[]): string | undefined {
  const added = leaves.find(({ sha256 }) => !known.some((old) => old.sha256 === sha256));
  return added && (known.find(({ key }) => key === added.key.algorithm) ?? known[0])?.sha256;
}

export function withServed({ known }: TargetMemory, leaves: readonly Certificate[]): TargetMemory['known'] {
  const others = known
    .filter((old) => old.missed < SCANS_TO_FORGET && !leaves.some(({ sha256 }) => sha256 === old.sha256))
    .map((old) => ({ ...old, missed: old.missed + 1 }));
  const current = leaves.map(({ sha256, key }) => ({ sha256, key: key.algorithm, missed: 0 }));
  return [...current, ...others].slice(0, MAX_KNOWN_CERTIFICATES);
}

export function withSurvey(earlier: TargetMemory['deep'], survey: Survey, now: number): TargetMemory['deep'] {
  const partials = survey.open.length > 0 ? (earlier?.partials ?? 0) + 1 : 0;
  return { at: now, survey: withEarlier(survey, earlier?.survey), partials };
}

/** The last tenth of the wait lets a deep scan ride along with a routine one, instead of needing its own. */
export function deepScanWindow({ deep }: TargetMemory, intervalMs = Infinity): { from: number; by: number } {
  if (intervalMs === Infinity) return { from: Infinity, by: Infinity };
  if (!deep || deep.isOutdated) return { from: 0, by: 0 };
  const waitMs = deep.partials > 0 ? backoffMs(deep.partials, FIRST_DEEP_RETRY_MS, intervalMs) : intervalMs;
  return { from: deep.at + 0.9 * waitMs, by: deep.at + waitMs };
}

/** A failure or a stale certificate often passes within minutes, so it is looked at again soon, then ever less often. */
export function watchTrouble(memory: Memory, trouble: string): { watch: Memory['watch']; recheckMs: number } {
  if (!trouble) return { watch: undefined, recheckMs: Infinity };
  const scans = memory.watch?.trouble === trouble ? memory.watch.scans + 1 : 1;
  return { watch: { trouble, scans }, recheckMs: backoffMs(scans, FIRST_RECHECK_MS, Infinity) };
}
