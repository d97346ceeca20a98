// TLS 1.3 encrypts the server's certificates. Given the secret of our own handshake, this opens them (RFC 8446, 7.3).
import { createDecipheriv, createHmac, type CipherGCMTypes } from 'node:crypto';
import { garbled, uints, vector } from './bytes.ts';

const TAG_BYTES = 16;

const AEADS: Readonly<Record<number, { cipher: string; keyBytes: number; hash: string }>> = {
  0x1301: { cipher: 'aes-128-gcm', keyBytes: 16, hash: 'sha256' },
  0x1302: { cipher: 'aes-256-gcm', keyBytes: 32, hash: 'sha384' },
  0x1303: { cipher: 'chacha20-poly1305', keyBytes: 32, hash: 'sha256' },
  0x1304: { cipher: 'aes-128-ccm', keyBytes: 16, hash: 'sha256' },
};

export interface TlsRecord {
  type: number;
  body: Buffer;
}

/** Takes each encrypted record in turn, header and all. */
export type Decrypt = (record: Buffer) => TlsRecord;

export function decrypterFor(suite: number, secret: Buffer): Decrypt {
  const { cipher, keyBytes, hash } = AEADS[suite] ?? garbled();
  // One block of HKDF-Expand is enough for any key.
  const derive = (label: string, length: number): Buffer =>
    createHmac(hash, secret)
      .update(Buffer.concat([uints(2, [length]), vector(1, Buffer.from(`tls13 ${label}`)), Buffer.of(0, 1)]))
      .digest()
      .subarray(0, length);
  const [key, iv] = [derive('key', keyBytes), derive('iv', 12)];
  let sequence = 0n;

  return (record) => {
    const nonce = Buffer.from(iv);
    nonce.writeBigUInt64BE(iv.readBigUInt64BE(4) ^ sequence++, 4);
    const sealed = record.subarray(5, -TAG_BYTES);
    try {
      const decipher = createDecipheriv(cipher as CipherGCMTypes, key, nonce, { authTagLength: TAG_BYTES });
      decipher.setAuthTag(record.subarray(-TAG_BYTES));
      decipher.setAAD(record.subarray(0, 5), { plaintextLength: sealed.length });
      const padded = Buffer.concat([decipher.update(sealed), decipher.final()]);
      const end = padded.findLastIndex((byte) => byte !== 0);
      return { type: padded.readUInt8(end), body: padded.subarray(0, end) };
    } catch {
      return garbled();
    }
  };
}
