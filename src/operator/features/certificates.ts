import type { MonitoringOperator } from '../feature.ts';

export function installCertificates(_operator: MonitoringOperator): void {}
