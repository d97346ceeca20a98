import type { Operator } from '../feature.ts';

export async function installApi(_operator: Operator, _services: object): Promise<void> {}
