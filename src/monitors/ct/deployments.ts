import { CertMonitor } from '../../api/kinds/cert-monitor.ts';
import { allLooks } from '../../store/monitors.ts';
import type { Database } from '../../store/schema.ts';
import type { CertData } from '../tls/data.ts';
import { issuanceKey } from './certificate.ts';

/** The CertMonitors of one namespace that saw each issuance being served at their last scan, by `issuanceKey`. */
export async function readDeployments(db: Database, namespace: string): Promise<Map<string, Set<string>>> {
  const deployments = new Map<string, Set<string>>();
  for await (const { name, states } of allLooks(db, CertMonitor.kind, namespace)) {
    const scans = states.map(({ data }) => data as CertData).filter(({ has_error }) => !has_error);
    for (const key of scans.flatMap((scan) => [scan.certificate, ...scan.other_certificates]).map(issuanceKey)) {
      deployments.set(key, (deployments.get(key) ?? new Set<string>()).add(name));
    }
  }
  return deployments;
}
