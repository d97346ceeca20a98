import type { MonitoringOperator } from '../feature.ts';

export function installDomains(_operator: MonitoringOperator): void {}
