// The binary structures that both kinds of log share: entries and signed tree heads.
import { createPublicKey, verify } from 'node:crypto';
import { TransientError } from '../../../base/errors.ts';
import { badReply } from '../fetch.ts';
import { HASH_BYTES, type Hash } from './merkle.ts';

const X509_ENTRY = 0;
const PRECERT_ENTRY = 1;
const TREE_HASH_V1 = Buffer.of(0, 1);

/** Reads the fixed-size and length-prefixed fields of TLS's encoding. */
export class ByteReader {
  readonly #bytes: Buffer;
  offset = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get isDone(): boolean {
    return this.offset === this.#bytes.length;
  }

  take(length: number): Buffer {
    return this.#bytes.subarray(this.#advance(length), this.offset);
  }

  integer(length: number): number {
    return this.#bytes.readUIntBE(this.#advance(length), length);
  }

  /** Exact up to 2^53, which no time or size comes near. */
  uint64(): number {
    return this.integer(4) * 2 ** 32 + this.integer(4);
  }

  vector(lengthBytes: number): Buffer {
    return this.take(this.integer(lengthBytes));
  }

  #advance(length: number): number {
    if (this.offset + length > this.#bytes.length) throw badReply('the log sent a structure that is cut short');
    this.offset += length;
    return this.offset - length;
  }
}

export interface TimestampedEntry {
  loggedAt: number;
  /** A certificate, or the bare TBSCertificate of a precertificate. */
  der: Buffer;
  isPrecertificate: boolean;
}

export function readTimestampedEntry(reader: ByteReader): TimestampedEntry {
  const loggedAt = reader.uint64();
  const type = reader.integer(2);
  if (type !== X509_ENTRY && type !== PRECERT_ENTRY) throw badReply(`the log sent an entry of unknown type ${type}`);
  if (type === PRECERT_ENTRY) reader.take(HASH_BYTES);
  const der = reader.vector(3);
  reader.vector(2);
  return { loggedAt, der, isPrecertificate: type === PRECERT_ENTRY };
}

export interface LogEntry {
  leafHash: Hash;
  /** Put off, so that one bad entry does not hold up its page. May throw. */
  open(): TimestampedEntry;
  /** The precertificate as it was submitted. Only the few entries that match need it. */
  precertificate(): Buffer;
}

export interface TreeHead {
  size: number;
  timestamp: number;
  root: Buffer;
}

/** `signed` is a DigitallySigned structure, and `key` the log's public key as the log list has it. */
export function verifyHead(head: TreeHead, signed: Buffer, key: string): TreeHead {
  let isValid;
  try {
    const numbers = Buffer.alloc(16);
    numbers.writeBigUInt64BE(BigInt(head.timestamp));
    numbers.writeBigUInt64BE(BigInt(head.size), 8);
    const signature = new ByteReader(signed.subarray(2)).vector(2);
    const publicKey = createPublicKey({ key: Buffer.from(key, 'base64'), format: 'der', type: 'spki' });
    isValid = verify('sha256', Buffer.concat([TREE_HASH_V1, numbers, head.root]), publicKey, signature);
  } catch {
    isValid = false;
  }
  if (!isValid) throw new TransientError('BadSignature', "the tree head is not signed with the log's key");
  return head;
}
