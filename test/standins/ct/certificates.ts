// A CA that issues as public ones do: a precertificate and a certificate with one serial number.
import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';

const DAY_MS = 86_400_000;
const ATTRIBUTES: Record<string, string> = { C: '550406', O: '55040a', CN: '550403' };

function der(tag: number, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const oid = (hex: string) => der(0x06, Buffer.from(hex, 'hex'));
const time = (ms: number) => {
  const digits = `${new Date(ms).toISOString().replace(/\D/g, '').slice(0, 14)}Z`;
  return digits < '2050' ? der(0x17, Buffer.from(digits.slice(2))) : der(0x18, Buffer.from(digits));
};
const name = (attributes: Record<string, string>) =>
  sequence(
    ...Object.entries(attributes).map(([type, value]) =>
      der(0x31, sequence(oid(ATTRIBUTES[type]!), der(0x0c, Buffer.from(value)))),
    ),
  );

const ECDSA_SHA256 = sequence(oid('2a8648ce3d040302'));
const POISON = sequence(oid('2b06010401d679020403'), der(0x01, Buffer.of(0xff)), der(0x04, der(0x05)));
const keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const publicKey = keys.publicKey.export({ type: 'spki', format: 'der' });

/** The private key of every certificate, for serving one. */
export const PRIVATE_KEY = keys.privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();

export interface IssueOptions {
  organization?: string;
  commonName?: string;
  notBefore?: number;
  notAfter?: number;
  /** Bytes of filler, for the size of a real certificate. */
  padding?: number;
}

export type Issued = ReturnType<typeof issue>;

export function issue(names: string[], options: IssueOptions = {}) {
  const { organization = "Let's Encrypt", commonName = names[0], padding = 0 } = options;
  const { notBefore = Date.now() - 3_600_000, notAfter = notBefore + 90 * DAY_MS } = options;
  const serial = Buffer.concat([Buffer.of(0, 0x80), randomBytes(15)]);
  const altNames = sequence(oid('551d11'), der(0x04, sequence(...names.map((host) => der(0x82, Buffer.from(host))))));
  const filler = padding > 0 ? [sequence(oid('2a0304'), der(0x04, der(0x04, randomBytes(padding))))] : [];
  const tbsWith = (...more: Buffer[]) =>
    sequence(
      der(0xa0, der(0x02, Buffer.of(2))),
      der(0x02, serial),
      ECDSA_SHA256,
      name({ C: 'US', O: organization, CN: 'Test CA' }),
      sequence(time(notBefore), time(notAfter)),
      name(commonName ? { CN: commonName } : {}),
      publicKey,
      der(0xa3, sequence(...filler, ...(names.length > 0 ? [altNames] : []), ...more)),
    );
  const signed = (tbs: Buffer) =>
    sequence(tbs, ECDSA_SHA256, der(0x03, Buffer.of(0), sign('sha256', tbs, keys.privateKey)));
  const tbs = tbsWith();
  return {
    ...{ names, organization, notBefore, notAfter, publicKey, tbs },
    serial: BigInt(`0x${serial.toString('hex')}`).toString(),
    certificate: signed(tbs),
    precertificate: signed(tbsWith(POISON)),
  };
}
