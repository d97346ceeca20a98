import { optional } from './flag.ts';

export const autocreateFlags = {
  autocreateSecret: optional(
    'secret',
    "the x-poracle-secret with which POST /api/autocreate/run may sync the rules of the operator's own namespace",
  ),
};
