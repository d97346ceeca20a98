// One scan of a monitor: a plain handshake with each of its addresses, and a deep scan of those that are due for one.
import { setMaxListeners } from 'node:events';
import { withDeadline } from '../../base/async.ts';
import type { Clock } from '../../base/clock.ts';
import { BelfryError } from '../../base/errors.ts';
import type { AddressGuard } from '../../net/guard.ts';
import type { CertData } from './data.ts';
import { DeepQueue } from './deep-queue.ts';
import { deepScan } from './deep-scan.ts';
import { Dialer, type ConnectionLimits, type Line } from './dialer.ts';
import { Handshaker } from './handshake.ts';
import * as remember from './memory.ts';
import type { Memory, TargetMemory } from './memory.ts';
import type { Plan } from './plan.ts';
import { failureData, scanData } from './result.ts';
import { judge, type Served } from './served.ts';
import type { Survey } from './survey.ts';
import { resolveTargets, type Target } from './targets.ts';
import { systemTrust, type TrustStore } from './x509/trust.ts';

const DEEP_SCAN_DEADLINE_MS = 120_000;
/** With more monitors than this in mid-scan, deep scans are put off. */
const BUSY_SCANS = 128;

export interface ScannerOptions {
  guard: AddressGuard;
  clock: Clock;
  limits: ConnectionLimits & { deepScans: number };
  /** Where NODE_EXTRA_CA_CERTS and SSL_CERT_FILE are read. */
  environment: NodeJS.ProcessEnv;
}

export interface ScanContext {
  /** Who is asking. No tenant gets the whole of a limit. */
  tenant: string;
  signal: AbortSignal;
  memory?: Memory;
  /** Scan deeply now, and go by nothing that earlier deep scans found. */
  afresh?: boolean;
}

export interface TargetScan {
  data: CertData;
  memory: TargetMemory;
}

export interface Scan {
  targets: TargetScan[];
  memory: Memory;
  /** When there is a reason to scan again, apart from the routine. */
  againAfterMs: number | undefined;
}

export class Scanner {
  readonly #options: ScannerOptions;
  readonly #dialer: Dialer;
  readonly #deepQueue: DeepQueue;
  readonly #handshaker = new Handshaker();
  #systemTrust: TrustStore | undefined;
  #scans = 0;

  constructor(options: ScannerOptions) {
    this.#options = options;
    this.#dialer = new Dialer(options.guard, options.clock, options.limits);
    this.#deepQueue = new DeepQueue(options.limits.deepScans, options.clock);
  }

  /** Whatever is wrong with a server is in the result. Rejects only if the signal aborts. */
  async scan(plan: Plan, context: ScanContext): Promise<Scan> {
    const before = remember.recall(plan, context.memory);
    this.#scans++;
    try {
      const resolved = await resolveTargets(plan, this.#options.guard, before);
      const targets = await Promise.all(resolved.map((target) => this.#scanTarget(plan, target, before, context)));
      context.signal.throwIfAborted();
      return this.#conclude(plan, targets, before);
    } finally {
      this.#scans--;
    }
  }

  #conclude(plan: Plan, targets: TargetScan[], before: Memory): Scan {
    const now = this.#options.clock.now();
    const answered = targets.filter(({ data }) => !data.has_error);
    const stale = answered.some(({ data }) => data.stale) ? plan.expected : '';
    const { watch, recheckMs } = remember.watchTrouble(
      before,
      `${answered.length < targets.length ? '!' : ''}${stale ?? ''}`,
    );
    const waits = answered.flatMap(({ memory }) => {
      const { chainNotAfter = 0 } = memory;
      const deepInMs = remember.deepScanWindow(memory, plan.deepIntervalMs).by - now;
      return [
        deepInMs > 0 ? deepInMs : this.#deepQueue.book(),
        chainNotAfter >= now ? chainNotAfter + 1000 - now : Infinity,
      ];
    });
    const soonest = Math.min(recheckMs, ...waits);
    const present = targets.map(({ memory }) => memory);
    return {
      targets,
      memory: { about: before.about, targets: remember.withAbsent(present, before, now), watch },
      againAfterMs: Number.isFinite(soonest) ? soonest : undefined,
    };
  }

  async #scanTarget(plan: Plan, target: Target, monitor: Memory, context: ScanContext): Promise<TargetScan> {
    const memory = remember.recallTarget(monitor, target.address, target.via);
    if (target.failure) return { data: failureData(plan, target.address, target.failure), memory };
    try {
      return await this.#scanAddress(plan, memory, context);
    } catch (error) {
      if (!(error instanceof BelfryError)) throw error;
      return { data: failureData(plan, target.address, error), memory };
    }
  }

  async #scanAddress(plan: Plan, before: TargetMemory, context: ScanContext): Promise<TargetScan> {
    const { clock } = this.#options;
    const line = this.#dialer.lineTo({ ...plan, address: before.address }, context.tenant, context.signal);
    const first = this.#judge(plan, await this.#handshaker.shake(line));
    let pair = before.isDual ? await this.#withPartner(plan, line, first) : { served: [first], isDual: false };

    const leavesOf = (served: Served[]): Served['leaf'][] => served.map(({ leaf }) => leaf);
    const replaced = remember.replacedBy(before, leavesOf(pair.served));
    const isOutdated = before.deep?.isOutdated === true || replaced !== undefined || context.afresh === true;
    let deep: TargetMemory['deep'];
    if (before.deep && plan.deepIntervalMs !== undefined) deep = { ...before.deep, isOutdated };

    const isDue = clock.now() >= remember.deepScanWindow({ ...before, deep }, plan.deepIntervalMs).from;
    if (isDue && this.#scans <= BUSY_SCANS) {
      await this.#deepQueue.run(context.tenant, async () => {
        if (!before.isDual) pair = await this.#withPartner(plan, line, first);
        const survey = await this.#survey(plan, before.address, pair.served, context);
        deep = remember.withSurvey(context.afresh ? undefined : deep, survey, clock.now());
      });
    }

    const { served, isDual } = pair;
    const known = remember.withServed(before, leavesOf(served));
    const chainNotAfter = Math.min(...served.map(({ path }) => path.notAfter));
    const memory = { ...before, known, previous: replaced ?? before.previous, isDual, chainNotAfter, deep };
    const data = scanData(plan, { served, memory, changed: replaced !== undefined, now: clock.now() });
    return { data, memory };
  }

  /** A server with an RSA and an ECDSA certificate shows the second only to a client that cannot use the first. */
  async #withPartner(plan: Plan, line: Line, first: Served): Promise<{ served: Served[]; isDual: boolean }> {
    const wanted = first.leaf.key.algorithm === 'RSA' ? 'ECDSA' : 'RSA';
    try {
      const other = this.#judge(plan, await this.#handshaker.shake(line, wanted));
      const isDual = other.leaf.key.algorithm === wanted;
      return { served: isDual ? [first, other] : [first], isDual };
    } catch (error) {
      if (!(error instanceof BelfryError)) throw error;
      // Without an answer the question stands, and the next scan asks again.
      return { served: [first], isDual: ['Timeout', 'ConnectionRefused'].includes(error.reason) };
    }
  }

  #survey(plan: Plan, address: string, served: Served[], { tenant, signal }: ScanContext): Promise<Survey> {
    const flights = served.map(({ flight }) => flight);
    const curve = served.find(({ leaf }) => leaf.key.curve)?.leaf.key.curve ?? '';
    return withDeadline({ clock: this.#options.clock, timeoutMs: DEEP_SCAN_DEADLINE_MS, signal }, (deadline) => {
      setMaxListeners(0, deadline);
      return deepScan(this.#dialer.lineTo({ ...plan, address }, tenant, deadline), flights, curve);
    });
  }

  #judge(plan: Plan, flight: Served['flight']): Served {
    const trust = plan.trust ?? (this.#systemTrust ??= systemTrust(this.#options.environment));
    return judge(flight, { host: plan.host, trust, now: this.#options.clock.now() });
  }
}
