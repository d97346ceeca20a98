// Asks for the record sets of a plan, and asks again wherever one answer could pass for a change that is none.
import { Semaphore } from '../../base/async.ts';
import { sleep, type Clock } from '../../base/clock.ts';
import { messageOf, reasonOf } from '../../base/errors.ts';
import { sameJson } from '../../base/json.ts';
import { keyOfRecord, type Watch } from './plan.ts';
import { isAddressType } from './values.ts';
import { QueryError, type Reading, type Vantage } from './vantage.ts';

const QUERIES_AT_ONCE = 8;
/** A pool of two passes for a fixed address once in 2^15 looks. */
const POOL_SAMPLES = 16;
/** Long enough for a TTL that counts down to show it. */
const TTL_RECHECK_MS = 1100;

export interface Observation extends Reading {
  /** The values are a sample of a pool. */
  rotating: boolean;
}

export interface Failure {
  status: string;
  message: string;
}

export type Observations = Map<string, Observation | Failure>;

export function isFailure(outcome: Observation | Failure): outcome is Failure {
  return 'message' in outcome;
}

export function failureOf(error: unknown): Failure {
  if (error instanceof QueryError) return { status: error.reason, message: error.message };
  return { status: reasonOf(error) === 'Timeout' ? 'TIMEOUT' : 'UNREACHABLE', message: messageOf(error) };
}

async function sampleFor(vantage: Vantage, watch: Watch, first: Reading, last?: Observation): Promise<Observation> {
  const samples = [first];
  while (samples.length < POOL_SAMPLES) samples.push(await vantage.read(watch));
  const turns = samples.filter(({ values }, index) => index > 0 && !sameJson(values, samples[index - 1]?.values));
  // A single turn may be an edit to the zone that fell between two samples.
  if (turns.length < (last?.rotating ? 1 : 2)) return { ...(turns[0] ?? first), rotating: false };
  return { ...first, values: [...new Set(samples.flatMap(({ values }) => values))].sort(), rotating: true };
}

export interface Observer {
  vantage: Vantage;
  clock: Clock;
  signal: AbortSignal;
  last: Readonly<Record<string, Observation>>;
}

async function observeOne(watch: Watch, { vantage, clock, signal, last: all }: Observer): Promise<Observation> {
  const last = all[keyOfRecord(watch)];
  const reading = await vantage.read(watch);
  if (watch.rotating || reading.values.length === 0) return { ...reading, rotating: watch.rotating ?? false };

  const isSteady = last?.rotating === false && sameJson(last.values, reading.values);
  if (!isSteady)
    return isAddressType(watch.type) ? sampleFor(vantage, watch, reading, last) : { ...reading, rotating: false };
  if (last.ttl === undefined || reading.ttl === undefined || last.ttl === reading.ttl)
    return { ...reading, rotating: false };

  // Servers that flatten an alias pass on the TTL of their own cache.
  await sleep(clock, TTL_RECHECK_MS, signal);
  const isFixed = (await vantage.read(watch)).ttl === reading.ttl;
  return { ...reading, ttl: isFixed ? reading.ttl : last.ttl, rotating: false };
}

/** Never rejects: a record that could not be read has a failure. */
export async function observe(watches: readonly Watch[], observer: Observer): Promise<Observations> {
  const slots = new Semaphore(QUERIES_AT_ONCE);
  const outcomeOf = (watch: Watch): Promise<Observation | Failure> =>
    slots.run(() => observeOne(watch, observer)).catch(failureOf);
  return new Map(
    await Promise.all(watches.map(async (watch) => [keyOfRecord(watch), await outcomeOf(watch)] as const)),
  );
}
