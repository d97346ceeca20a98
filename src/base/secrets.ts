import { hash, timingSafeEqual } from 'node:crypto';

/** Takes constant time. Hashing first hides the secret's length as well. */
export function sameSecret(given: string | Buffer, expected: string | Buffer): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', expected, 'buffer'));
}
