import { redact } from './redact.ts';

/** The way from an object's root to one of its fields. */
export type FieldPath = readonly (string | number)[];

/** Something wrong with one field. The message says how to fix it. */
export interface Problem {
  path: FieldPath;
  message: string;
}

/** An expected failure. `reason` is a stable CamelCase word; the message names the fix and never a credential. */
export abstract class BelfryError extends Error {
  readonly reason: string;

  constructor(reason: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.reason = reason;
  }
}

/** Trying again cannot help until someone changes something. Stalls a resource. */
export class PermanentError extends BelfryError {}

/** May pass by itself. Any error that is not a `PermanentError` is retried the same way. */
export class TransientError extends BelfryError {
  readonly retryAfterMs: number | undefined;

  constructor(reason: string, message: string, options?: ErrorOptions & { retryAfterMs?: number }) {
    super(reason, message, options);
    this.retryAfterMs = options?.retryAfterMs;
  }
}

export class InvalidSpecError extends PermanentError {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[], reason = 'InvalidSpec') {
    super(reason, problems.slice(0, 10).map(formatProblem).join('; '));
    this.problems = problems;
  }
}

export function formatPath(path: FieldPath): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step)).join('');
}

export function formatProblem({ path, message }: Problem): string {
  return path.length > 0 ? `${formatPath(path)}: ${message}` : message;
}

/** The text of anything thrown, safe for status, Events and logs. */
export function messageOf(error: unknown): string {
  // A failed dual-stack connect has an empty message and its causes in a list.
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  return redact(error instanceof Error ? error.message : String(error));
}

export function reasonOf(error: unknown): string {
  return error instanceof BelfryError ? error.reason : 'UnexpectedError';
}

/** Node's `code`, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
