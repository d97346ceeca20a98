import { certMonitor } from '../../controllers/cert-monitor.ts';
import { startDiscovery } from '../../controllers/discovery.ts';
import { monitorController } from '../../controllers/monitor.ts';
import { Scanner } from '../../monitors/tls/scanner.ts';
import type { MonitoringOperator } from '../feature.ts';

export function installCertificates(operator: MonitoringOperator): void {
  const { settings, guard, clock } = operator;
  const limits = {
    overall: settings.scanConcurrency,
    perHost: settings.scanHostConcurrency,
    deepScans: settings.deepScanConcurrency,
  };
  const scanner = new Scanner({ guard, clock, limits, environment: process.env });
  operator.addController(monitorController(certMonitor(scanner, settings.scanIpFamily), operator));
  if (settings.discovery && settings.shard === undefined) startDiscovery(operator);
}
