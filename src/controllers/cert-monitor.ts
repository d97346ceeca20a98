import { CertMonitor, type CertMonitorSpec, type CertMonitorStatus } from '../api/kinds/cert-monitor.ts';
import { CONFIG_MAP, SECRET } from '../api/resource.ts';
import type { IpFamily } from '../api/tls.ts';
import { InvalidSpecError, messageOf, PermanentError } from '../base/errors.ts';
import { plural } from '../base/text.ts';
import type { CertData } from '../monitors/tls/data.ts';
import { GAUGES, samplesOf, type GaugeName } from '../monitors/tls/gauges.ts';
import type { Memory } from '../monitors/tls/memory.ts';
import { planOf, type Plan } from '../monitors/tls/plan.ts';
import { findingOf } from '../monitors/tls/result.ts';
import type { Scanner, TargetScan } from '../monitors/tls/scanner.ts';
import { statusOf, troublesOf } from '../monitors/tls/status.ts';
import { parsePem, TrustStores } from '../monitors/tls/x509/trust.ts';
import type { Verdict } from '../runtime/controller.ts';
import { MissingReferenceError, type References } from '../runtime/references.ts';
import { defineCheck } from './check.ts';
import type { Monitor } from './monitor.ts';

// A scan mostly waits, and the scanner has its own caps. Were workers scarce, dead hosts would take them all.
const CONCURRENCY = 1024;

interface Inputs {
  rootCA?: string;
  /** The fingerprint of the certificate in `expectedSecretRef`, or why there is none. */
  expected?: { sha256?: string; problem?: string };
}

async function readRootCA(
  { rootCA, rootCARef: ref }: CertMonitorSpec,
  references: References,
): Promise<Inputs['rootCA']> {
  const field = 'spec.rootCARef';
  if (!ref) return rootCA;
  if (ref.kind) return ref.kind === SECRET.kind ? references.secret(ref, field) : references.configMap(ref, field);
  const exists = (type: typeof SECRET): Promise<boolean> =>
    references.data(type, ref, field).then(
      () => true,
      (error: unknown) => {
        if (error instanceof MissingReferenceError) return false;
        throw error;
      },
    );
  if (await exists(CONFIG_MAP)) return references.configMap(ref, field);
  if (await exists(SECRET)) return references.secret(ref, field);
  throw new MissingReferenceError(
    `${field}: no ConfigMap or Secret "${ref.name}" in this namespace; create it or correct the name`,
  );
}

/** A server whose Secret is missing or empty serves some default certificate, which is the worst time to stop looking. */
async function readExpected(
  { expectedSecretRef: ref }: CertMonitorSpec,
  references: References,
): Promise<Inputs['expected']> {
  const field = 'spec.expectedSecretRef';
  if (!ref) return undefined;
  try {
    return { sha256: parsePem(await references.secret(ref, field))[0].sha256 };
  } catch (error) {
    if (error instanceof MissingReferenceError) return { problem: error.message };
    if (error instanceof PermanentError)
      return { problem: `${field}: key "${ref.key}" of Secret "${ref.name}" holds no readable PEM certificate` };
    throw error;
  }
}

function trustOf(spec: CertMonitorSpec, pem: string | undefined, stores: TrustStores): Plan['trust'] {
  try {
    return pem === undefined ? undefined : stores.of(pem);
  } catch (error) {
    throw new InvalidSpecError([
      { path: ['spec', spec.rootCARef ? 'rootCARef' : 'rootCA'], message: messageOf(error) },
    ]);
  }
}

export const checkCertMonitor = defineCheck(CertMonitor, async ({ spec }, { references }) => {
  planOf(spec, 'any');
  trustOf(spec, await readRootCA(spec, references), new TrustStores());
  return [];
});

function verdictsOf(targets: readonly TargetScan[], expected: Inputs['expected']): Verdict[] {
  const troubles = troublesOf(targets);
  const answered = targets.filter(({ data }) => !data.has_error).length;
  const verdict = (type: string, found: typeof troubles, reason: string, message: string): Verdict => {
    if (found[0]) {
      const details = found.map(({ address, detail }) => `${address}: ${detail}`).join('; ');
      return { type, status: 'False', reason: found[0].state, message: details };
    }
    if (answered === 0) return { type, status: 'Unknown', reason: 'ScanFailed', message: 'No certificate was read' };
    return { type, status: 'True', reason, message };
  };
  const failures = troubles.filter(({ isFailure }) => isFailure);
  const stale = troubles.filter(({ state }) => state === 'Stale');
  const faults = troubles.filter(({ isFailure, state }) => !isFailure && state !== 'Stale');
  const verdicts = [
    verdict('Reachable', failures, 'Scanned', 'Every address answered'),
    verdict('CertificateHealthy', faults, 'Valid', 'Trusted, valid for the name, and not about to expire'),
  ];
  if (expected?.problem)
    return [
      ...verdicts,
      { type: 'UpToDate', status: 'Unknown', reason: 'NoExpectedCertificate', message: expected.problem },
    ];
  return expected
    ? [...verdicts, verdict('UpToDate', stale, 'Current', "The Secret's certificate is served")]
    : verdicts;
}

function summaryOf(targets: readonly TargetScan[]): string {
  const [worst] = troublesOf(targets);
  return worst ? `${worst.address}: ${worst.detail}` : `Valid at ${plural(targets.length, 'address', 'addresses')}`;
}

export function certMonitor(
  scanner: Scanner,
  defaultFamily: IpFamily,
): Monitor<CertMonitorSpec, CertMonitorStatus, Memory, CertData, Inputs, GaugeName> {
  const stores = new TrustStores();
  return {
    kind: CertMonitor,
    module: 'cert',
    concurrency: CONCURRENCY,
    gauges: GAUGES,
    inputs: async ({ spec }, references) => ({
      rootCA: await readRootCA(spec, references),
      expected: await readExpected(spec, references),
    }),
    async look({ spec, metadata }, { inputs, previous, requested, signal }) {
      const plan = {
        ...planOf(spec, defaultFamily),
        trust: trustOf(spec, inputs.rootCA, stores),
        expected: inputs.expected?.sha256,
      };
      const context = { tenant: metadata.namespace, signal, memory: previous?.result.memory, afresh: requested };
      const { targets, memory, againAfterMs } = await scanner.scan(plan, context);
      return {
        findings: targets.map((target) => findingOf(target.memory.address, target.data)),
        status: statusOf(targets),
        message: summaryOf(targets),
        verdicts: verdictsOf(targets, inputs.expected),
        memory,
        againAfterMs,
      };
    },
    samples: ({ lookedAt, states, result }) => [
      { gauge: 'belfry_cert_last_scan_timestamp_seconds', value: lookedAt / 1000 },
      ...states.flatMap(({ subject, data }) => {
        const target = result.memory.targets.find(({ address }) => address === subject);
        return samplesOf(subject, data as CertData, target?.chainNotAfter);
      }),
    ],
  };
}
