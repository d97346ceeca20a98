import type { Operator } from '../feature.ts';

export function installInteractions(_operator: Operator, _services: object): void {}
