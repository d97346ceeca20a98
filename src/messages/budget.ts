import { PermanentError } from '../base/errors.ts';

const MAX_RENDER_STEPS = 100_000;
const MAX_RENDERED_LENGTH = 1_000_000;
export const MAX_NESTING = 200;
/** A batch or summary may take this many more for each of its alerts. */
const STEPS_PER_ALERT = 200;
const CHARACTERS_PER_STEP = 64;

export function templateError(message: string): PermanentError {
  return new PermanentError('BadTemplate', message);
}

/** Call it before making text that may be far longer than what it is made from. */
export function checkLength(length: number): void {
  if (length > MAX_RENDERED_LENGTH)
    throw templateError(`it makes more than ${MAX_RENDERED_LENGTH} characters; print less`);
}

/** The work that one message may take. Templates run on the event loop, so this is what keeps them short. */
export class Budget {
  readonly #maxSteps: number;
  #steps = 0;
  #written = 0;

  constructor(alerts = 0) {
    this.#maxSteps = MAX_RENDER_STEPS + alerts * STEPS_PER_ALERT;
  }

  spend(steps = 1): void {
    this.#steps += steps;
    if (this.#steps > this.#maxSteps) throw templateError(`it takes more than ${this.#maxSteps} steps; loop over less`);
  }

  /** Charges for a pass over a value, by its size. */
  read(value: unknown): void {
    if (typeof value === 'string') {
      this.spend(value.length / CHARACTERS_PER_STEP);
    } else if (typeof value === 'object' && value !== null) {
      for (const part of Object.values(value)) {
        this.spend(1 / 8);
        this.read(part);
      }
    }
  }

  write(text: string): void {
    this.#written += text.length;
    checkLength(this.#written);
  }
}
