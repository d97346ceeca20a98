// The big-endian integers and length-prefixed vectors of which TLS is made.
import { TransientError } from '../../../base/errors.ts';

export type Width = 1 | 2 | 3;

export function garbled(): never {
  throw new TransientError('HandshakeFailed', 'the server sent a malformed TLS message');
}

export function uints(width: Width, values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(width * values.length);
  values.forEach((value, index) => bytes.writeUIntBE(value, index * width, width));
  return bytes;
}

export function vector(width: Width, ...parts: Buffer[]): Buffer {
  return Buffer.concat([uints(width, [parts.reduce((size, part) => size + part.length, 0)]), ...parts]);
}

export function bitLength(integer: Buffer): number {
  const first = integer.findIndex((byte) => byte !== 0);
  return first < 0 ? 0 : (integer.length - first) * 8 - (Math.clz32(integer.readUInt8(first)) - 24);
}

/** Never reads past its end, whatever the lengths within claim. */
export class Cursor {
  #rest: Buffer;

  constructor(bytes: Buffer) {
    this.#rest = bytes;
  }

  get isAtEnd(): boolean {
    return this.#rest.length === 0;
  }

  take(length: number): Buffer {
    if (length > this.#rest.length) garbled();
    const taken = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return taken;
  }

  uint(width: Width): number {
    return this.take(width).readUIntBE(0, width);
  }

  vector(width: Width): Buffer {
    return this.take(this.uint(width));
  }
}
