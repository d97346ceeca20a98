import { CertMonitor } from '../../api/kinds/cert-monitor.ts';
import { allLooks } from '../../store/monitors.ts';
import type { Database } from '../../store/schema.ts';
import { issuanceKey } from './certificate.ts';

/** The CertMonitors of one namespace that saw each issuance being served at their last scan, by `issuanceKey`. */
export async function readDeployments(db: Database, namespace: string): Promise<Map<string, Set<string>>> {
  const deployments = new Map<string, Set<string>>();
  for await (const { name, states } of allLooks(db, CertMonitor.kind, namespace)) {
    for (const { data } of states) {
      const key = issuanceKey(data.certificate as { issuer: string; serial: string });
      deployments.set(key, (deployments.get(key) ?? new Set<string>()).add(name));
    }
  }
  return deployments;
}
