// The ways in which a producer proves that it knows a Receiver's secret. Every comparison takes constant time.
import { createHmac } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { sameSecret } from '../base/secrets.ts';

const SIGNATURE_HEADERS = ['x-hub-signature-256', 'x-signature', 'x-signature-256', 'x-belfry-signature'];

function tokensIn(headers: IncomingHttpHeaders): Buffer[] {
  const [, scheme = '', credential = ''] = /^(\w+) +(.+)$/.exec(headers.authorization ?? '') ?? [];
  // Node gives a header's bytes as Latin-1.
  const tokens = [headers['x-poracle-secret'], scheme.toLowerCase() === 'bearer' ? credential : undefined]
    .filter((token) => typeof token === 'string')
    .map((token) => Buffer.from(token, 'latin1'));
  if (scheme.toLowerCase() !== 'basic') return tokens;
  const pair = Buffer.from(credential, 'base64');
  return [...tokens, pair.subarray(pair.indexOf(':') + 1)];
}

export function hasToken(headers: IncomingHttpHeaders, secret: string): boolean {
  return tokensIn(headers).some((token) => sameSecret(token, secret));
}

/** The HMAC-SHA256 that the request claims, given in hex with or without `sha256=`. */
export function signatureIn(headers: IncomingHttpHeaders): Buffer | undefined {
  for (const name of SIGNATURE_HEADERS) {
    const hex = /^(?:sha256=)?([0-9a-f]{64})$/i.exec(String(headers[name]))?.[1];
    if (hex) return Buffer.from(hex, 'hex');
  }
  return undefined;
}

/** `body` is the bytes as they were sent, before any decompression. */
export function isSigned(headers: IncomingHttpHeaders, body: Buffer, secret: string): boolean {
  const signature = signatureIn(headers);
  return signature !== undefined && sameSecret(signature, createHmac('sha256', secret).update(body).digest());
}
