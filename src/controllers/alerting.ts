// What the controllers of rules, templates and schedules share.
import type { Kind } from '../api/resource.ts';
import { BelfryError } from '../base/errors.ts';
import type { Controller } from '../runtime/controller.ts';

export type ControllerOf<K> = K extends Kind<infer Spec, infer Status> ? Controller<Spec, Status> : never;
export type StatusOf<K> = K extends Kind<unknown, infer Status> ? Status : never;

/** Alerts keep flowing or waiting while a reference is broken, so the counts are reported beside that failure. */
export async function failureOf(check: () => Promise<void> | void): Promise<Error | undefined> {
  try {
    await check();
    return undefined;
  } catch (error) {
    if (error instanceof BelfryError) return error;
    throw error;
  }
}
