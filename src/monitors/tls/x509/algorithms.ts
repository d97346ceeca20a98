// Names and sizes of keys and signatures, spelled as Go spells them.
import { childrenOf, elementsIn, malformed, oidOf, type Element } from '../../../base/der.ts';
import { bitLength } from '../wire/bytes.ts';

const RSA = '1.2.840.113549.1.1.1';
const RSA_PSS = '1.2.840.113549.1.1.10';
const ECDSA = '1.2.840.10045.2.1';
const DSA = '1.2.840.10040.4.1';

/** These have one identifier for both key and signature. */
const SELF_CONTAINED: Readonly<Record<string, string>> = {
  '1.3.101.112': 'Ed25519',
  '1.3.101.113': 'Ed448',
  '2.16.840.1.101.3.4.3.17': 'ML-DSA-44',
  '2.16.840.1.101.3.4.3.18': 'ML-DSA-65',
  '2.16.840.1.101.3.4.3.19': 'ML-DSA-87',
};

const SIGNATURES: Readonly<Record<string, string>> = {
  ...SELF_CONTAINED,
  '1.2.840.113549.1.1.2': 'MD2-RSA',
  '1.2.840.113549.1.1.4': 'MD5-RSA',
  '1.2.840.113549.1.1.5': 'SHA1-RSA',
  '1.3.14.3.2.29': 'SHA1-RSA',
  '1.2.840.113549.1.1.14': 'SHA224-RSA',
  '1.2.840.113549.1.1.11': 'SHA256-RSA',
  '1.2.840.113549.1.1.12': 'SHA384-RSA',
  '1.2.840.113549.1.1.13': 'SHA512-RSA',
  '1.2.840.10040.4.3': 'DSA-SHA1',
  '2.16.840.1.101.3.4.3.2': 'DSA-SHA256',
  '1.2.840.10045.4.1': 'ECDSA-SHA1',
  '1.2.840.10045.4.3.1': 'ECDSA-SHA224',
  '1.2.840.10045.4.3.2': 'ECDSA-SHA256',
  '1.2.840.10045.4.3.3': 'ECDSA-SHA384',
  '1.2.840.10045.4.3.4': 'ECDSA-SHA512',
};

const HASHES: Readonly<Record<string, string>> = {
  '2.16.840.1.101.3.4.2.1': 'SHA256',
  '2.16.840.1.101.3.4.2.2': 'SHA384',
  '2.16.840.1.101.3.4.2.3': 'SHA512',
  '2.16.840.1.101.3.4.2.4': 'SHA224',
};

const CURVES: Readonly<Record<string, string>> = {
  '1.2.840.10045.3.1.1': 'secp192r1',
  '1.3.132.0.33': 'secp224r1',
  '1.2.840.10045.3.1.7': 'P-256',
  '1.3.132.0.34': 'P-384',
  '1.3.132.0.35': 'P-521',
  '1.3.132.0.10': 'secp256k1',
  '1.3.36.3.3.2.8.1.1.7': 'brainpoolP256r1',
  '1.3.36.3.3.2.8.1.1.11': 'brainpoolP384r1',
  '1.3.36.3.3.2.8.1.1.13': 'brainpoolP512r1',
};

export interface PublicKey {
  algorithm: string;
  bits: number;
  curve: string;
}

export function signatureOf(identifier: Element | undefined): string {
  const [id, parameters] = childrenOf(identifier);
  const oid = oidOf(id);
  if (oid !== RSA_PSS) return SIGNATURES[oid] ?? oid.slice(0, 40);
  const hash = childrenOf(parameters).find(({ tag }) => tag === 0xa0);
  return `${(hash && HASHES[oidOf(childrenOf(childrenOf(hash)[0])[0])]) ?? 'SHA1'}-RSAPSS`;
}

export function publicKeyOf(info: Element | undefined): PublicKey {
  const [identifier, bitString = malformed()] = childrenOf(info);
  const [id, parameters] = childrenOf(identifier);
  const [oid, key] = [oidOf(id), bitString.body.subarray(1)];
  const bitsOfFirst = (numbers: Element | undefined): number => bitLength((childrenOf(numbers)[0] ?? malformed()).body);
  if (oid === RSA || oid === RSA_PSS) return { algorithm: 'RSA', bits: bitsOfFirst(elementsIn(key)[0]), curve: '' };
  if (oid === DSA) return { algorithm: 'DSA', bits: bitsOfFirst(parameters), curve: '' };
  if (oid !== ECDSA) return { algorithm: SELF_CONTAINED[oid] ?? oid.slice(0, 40), bits: key.length * 8, curve: '' };
  const curve = CURVES[oidOf(parameters)] ?? '';
  // A point is a marker and two coordinates.
  return { algorithm: 'ECDSA', bits: Number(/\d{3}/.exec(curve)?.[0] ?? (key.length - 1) * 4), curve };
}
