// The scanner as the controller drives it, on loopback. Free of the test runner, so that the benchmark shares it.
import { setMaxListeners } from 'node:events';
import { CertMonitor, type CertMonitorSpec } from '../../src/api/kinds/cert-monitor.ts';
import { systemClock } from '../../src/base/clock.ts';
import { certData } from '../../src/monitors/tls/data.ts';
import { planOf } from '../../src/monitors/tls/plan.ts';
import { Scanner, type ScanContext, type ScannerOptions } from '../../src/monitors/tls/scanner.ts';
import { TrustStores } from '../../src/monitors/tls/x509/trust.ts';
import { AddressGuard, parseNetwork } from '../../src/net/guard.ts';

type Spec = Partial<CertMonitorSpec> & { expected?: string };

/** Names resolve only as `names` says, which a test may change as it goes. */
export function scannerFor(defaults: Spec = {}, options: Partial<ScannerOptions> = {}) {
  const names: Record<string, string[] | undefined> = { localhost: ['127.0.0.1'] };
  const guard = new AddressGuard(
    { allow: ['127.0.0.0/8', '::1'].map(parseNetwork), deny: ['0.0.0.0/0', '::/0'].map(parseNetwork) },
    async (host) => names[host] ?? Promise.reject(Object.assign(new Error(host), { code: 'ENOTFOUND' })),
  );
  const limits = { overall: 1024, perHost: 8, deepScans: 16 };
  const scanner = new Scanner({ guard, clock: systemClock, limits, environment: {}, ...options });
  const stores = new TrustStores();

  async function all(given: Spec, context: Partial<ScanContext> = {}) {
    const { expected, ...fields } = { commonName: '127.0.0.1', ...defaults, ...given };
    const spec = CertMonitor.spec.parse(fields);
    const plan = { ...planOf(spec, 'any'), expected, trust: spec.rootCA ? stores.of(spec.rootCA) : undefined };
    const { signal } = new AbortController();
    setMaxListeners(0, signal);
    const scan = await scanner.scan(plan, { tenant: 'default', signal, ...context });
    // As the store would hand it back.
    return { ...scan, memory: JSON.parse(JSON.stringify(scan.memory)) as typeof scan.memory };
  }

  return {
    names,
    all,
    /** The first address, checked against the schema that rules are typed by. */
    async one(given: Spec, context?: Partial<ScanContext>) {
      const { targets, ...scan } = await all(given, context);
      return { ...scan, data: certData.strict().parse(targets[0]!.data), survey: targets[0]!.memory.deep?.survey };
    },
  };
}
