import type { MonitoringOperator } from '../feature.ts';

export async function installReceivers(_operator: MonitoringOperator): Promise<void> {}
