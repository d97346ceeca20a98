import type { MonitoringOperator } from '../feature.ts';

export function installTransparency(_operator: MonitoringOperator): void {}
