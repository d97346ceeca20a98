// Certificates made to order, and a TLS server to serve them. Needs only Node, so that the demo can share it.
import { createHash, createPublicKey, generateKeyPairSync, randomBytes, sign, type KeyObject } from 'node:crypto';
import { once } from 'node:events';
import { isIP, type AddressInfo, type Socket } from 'node:net';
import { createServer, type TlsOptions } from 'node:tls';
import ipaddr from 'ipaddr.js';

export const DAY_MS = 86_400_000;

type KeyType = 'P-256' | 'P-384' | 'P-521' | 'rsa' | 'rsa1024' | 'ed25519';

export interface CertificateOptions {
  /** DNS names and IP addresses. `localhost` and 127.0.0.1 unless set, and none for an authority. */
  names?: string[];
  /** Most significant first, such as `{ C: 'US', O: 'Example', CN: 'R1' }`. A string is a common name. */
  subject?: string | Partial<Record<keyof typeof ATTRIBUTES, string>>;
  /** Self-signed unless set. */
  issuer?: Issued;
  /** Days left, which may be negative. 60 of 90 unless set. */
  days?: number;
  lifetimeDays?: number;
  /** Epoch milliseconds, in place of the days. */
  notBefore?: number;
  notAfter?: number;
  serial?: bigint;
  /** A type, or the key of another certificate, as for a cross-sign. */
  key?: KeyType | KeyObject;
  hash?: 'sha1' | 'sha256' | 'sha384';
  ca?: boolean;
  pathLength?: number;
  /** Name constraints on DNS names. */
  permitted?: string[];
  excluded?: string[];
  usage?: 'server' | 'client';
  ocsp?: string;
  aia?: string;
  crl?: string;
  scts?: { logId: Buffer; time: number }[];
  extensions?: { oid: string; critical?: boolean; value: Buffer }[];
}

export interface Issued {
  /** This certificate alone, as PEM. */
  pem: string;
  /** What a server sends: it and its intermediates, as PEM. */
  cert: string;
  /** The private key, as PEM. */
  key: string;
  der: Buffer;
  sha256: string;
  serial: bigint;
  notAfter: number;
  privateKey: KeyObject;
  subject: Buffer;
  isRoot: boolean;
}

const ATTRIBUTES = { C: '2.5.4.6', O: '2.5.4.10', OU: '2.5.4.11', CN: '2.5.4.3' };
const SIGNATURES: Record<string, string> = {
  'rsa sha1': '1.2.840.113549.1.1.5',
  'rsa sha256': '1.2.840.113549.1.1.11',
  'rsa sha384': '1.2.840.113549.1.1.12',
  'ec sha1': '1.2.840.10045.4.1',
  'ec sha256': '1.2.840.10045.4.3.2',
  'ec sha384': '1.2.840.10045.4.3.3',
  'ed25519 sha256': '1.3.101.112',
};

const bytesOf = (value: number | bigint) => Buffer.from(value.toString(16).replace(/^(.(..)*)$/, '0$1'), 'hex');

function der(tag: number, ...parts: (Buffer | string)[]) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const length = bytesOf(body.length);
  return Buffer.concat([Buffer.from(body.length < 128 ? [tag] : [tag, 0x80 + length.length]), length, body]);
}

const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const integer = (value: number | bigint) => der(2, bytesOf(value)[0]! < 0x80 ? '' : '\0', bytesOf(value));
const TRUE = der(1, Buffer.of(0xff));
const withLength = (body: Buffer) => Buffer.concat([Buffer.of(body.length >> 8, body.length & 0xff), body]);

function oid(text: string) {
  const [first = 0, second = 0, ...rest] = text.split('.').map(Number);
  const base128 = (arc: number, more = 0): number[] => [
    ...(arc > 127 ? base128(arc >> 7, 0x80) : []),
    (arc & 127) | more,
  ];
  return der(6, Buffer.from([first * 40 + second, ...rest].flatMap((arc) => base128(arc))));
}

function time(epochMs: number) {
  const text = new Date(epochMs).toISOString().replace(/[-:T]|\.\d+/g, '');
  return text < '2050' ? der(0x17, text.slice(2)) : der(0x18, text);
}

function nameOf(subject: NonNullable<CertificateOptions['subject']>) {
  const attributes = Object.entries(typeof subject === 'string' ? { CN: subject } : subject);
  return sequence(
    ...attributes.map(([type, value]) =>
      der(0x31, sequence(oid(ATTRIBUTES[type as 'CN']), der(type === 'C' ? 0x13 : 0x0c, value))),
    ),
  );
}

export function makeKey(type: KeyType) {
  if (type === 'ed25519') return generateKeyPairSync('ed25519').privateKey;
  if (type.startsWith('P-')) return generateKeyPairSync('ec', { namedCurve: type }).privateKey;
  return generateKeyPairSync('rsa', { modulusLength: type === 'rsa' ? 2048 : 1024 }).privateKey;
}

function sctOf({ logId, time }: { logId: Buffer; time: number }) {
  const timestamp = Buffer.alloc(8);
  timestamp.writeBigUInt64BE(BigInt(time));
  return withLength(
    Buffer.concat([Buffer.of(0), logId, timestamp, Buffer.of(0, 0, 4, 3), withLength(randomBytes(70))]),
  );
}

function extensionsOf(options: CertificateOptions, names: string[]) {
  const { ca, pathLength, permitted, excluded, usage = ca ? undefined : 'server', ocsp, aia, crl, scts } = options;
  const generalName = (name: string) =>
    isIP(name) ? der(0x87, Buffer.from(ipaddr.parse(name).toByteArray())) : der(0x82, name);
  const subtrees = (tag: number, bases?: string[]) =>
    bases ? [der(tag, ...bases.map((base) => sequence(der(0x82, base))))] : [];
  const access = (method: number, url?: string) =>
    url ? [sequence(oid(`1.3.6.1.5.5.7.48.${method}`), der(0x86, url))] : [];
  const constraints = ca ? [TRUE, ...(pathLength === undefined ? [] : [integer(pathLength)])] : [];
  const all = [
    { oid: '2.5.29.19', critical: true, value: sequence(...constraints) },
    ca && { oid: '2.5.29.15', critical: true, value: der(3, Buffer.of(1, 0x06)) },
    usage && { oid: '2.5.29.37', value: sequence(oid(`1.3.6.1.5.5.7.3.${usage === 'server' ? 1 : 2}`)) },
    names.length > 0 && { oid: '2.5.29.17', value: sequence(...names.map(generalName)) },
    (permitted || excluded) && {
      oid: '2.5.29.30',
      critical: true,
      value: sequence(...subtrees(0xa0, permitted), ...subtrees(0xa1, excluded)),
    },
    (ocsp || aia) && { oid: '1.3.6.1.5.5.7.1.1', value: sequence(...access(1, ocsp), ...access(2, aia)) },
    crl && { oid: '2.5.29.31', value: sequence(sequence(der(0xa0, der(0xa0, der(0x86, crl))))) },
    scts && { oid: '1.3.6.1.4.1.11129.2.4.2', value: der(4, withLength(Buffer.concat(scts.map(sctOf)))) },
    ...(options.extensions ?? []),
  ];
  return all.flatMap((one) =>
    one ? sequence(oid(one.oid), ...('critical' in one && one.critical ? [TRUE] : []), der(4, one.value)) : [],
  );
}

export function makeCertificate(options: CertificateOptions = {}): Issued {
  const { issuer, ca, key = 'P-256', hash = 'sha256', days = 60, lifetimeDays = Math.max(90, days + 30) } = options;
  const { names = ca ? [] : ['localhost', '127.0.0.1'], serial = BigInt(`0x1${randomBytes(12).toString('hex')}`) } =
    options;
  const notAfter = Math.floor((options.notAfter ?? Date.now() + days * DAY_MS) / 1000) * 1000;
  const privateKey = typeof key === 'string' ? makeKey(key) : key;
  const signer = issuer?.privateKey ?? privateKey;
  const subject = nameOf(options.subject ?? names[0] ?? {});
  const algorithm = sequence(
    oid(SIGNATURES[`${signer.asymmetricKeyType} ${hash}`]!),
    ...(signer.asymmetricKeyType === 'rsa' ? [der(5)] : []),
  );
  const body = sequence(
    der(0xa0, integer(2)),
    integer(serial),
    algorithm,
    issuer?.subject ?? subject,
    sequence(time(options.notBefore ?? notAfter - lifetimeDays * DAY_MS), time(notAfter)),
    subject,
    createPublicKey(privateKey).export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(...extensionsOf(options, names))),
  );
  const signature = sign(signer.asymmetricKeyType === 'ed25519' ? null : hash, body, signer);
  const whole = sequence(body, algorithm, der(3, '\0', signature));
  const pem = `-----BEGIN CERTIFICATE-----\n${whole.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END CERTIFICATE-----\n`;
  return {
    pem,
    cert: pem + (issuer && !issuer.isRoot ? issuer.cert : ''),
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
    der: whole,
    sha256: createHash('sha256').update(whole).digest('hex'),
    serial,
    notAfter,
    privateKey,
    subject,
    isRoot: !issuer,
  };
}

/** A root, or with an `issuer` an intermediate. */
export function makeAuthority(options: CertificateOptions = {}) {
  const subject = { O: 'Example', CN: options.issuer ? 'Example Issuing CA' : 'Example Root CA' };
  return makeCertificate({ subject, days: 3000, lifetimeDays: 3650, ca: true, ...options });
}

/** A root and an intermediate. `root.pem` is what to trust. */
export function makePki(options: CertificateOptions = {}) {
  const root = makeAuthority(options);
  const intermediate = makeAuthority({ ...options, issuer: root, days: 1000 });
  return {
    root,
    intermediate,
    issue: (leaf?: CertificateOptions) => makeCertificate({ issuer: intermediate, ...leaf }),
  };
}

type Identity = Pick<Issued, 'cert' | 'key'>;

/** Node's TLS server on loopback. Two identities make it a dual RSA and ECDSA server. */
export async function startTlsServer(
  identity: Identity | Identity[],
  { host = '127.0.0.1', port = 0, ...options }: TlsOptions & { host?: string; port?: number } = {},
) {
  const contextOf = (served: Identity | Identity[]) => ({
    ...options,
    cert: [served].flat().map(({ cert }) => cert),
    key: [served].flat().map(({ key }) => key),
  });
  const sockets = new Set<Socket>();
  let connections = 0;
  const server = createServer(contextOf(identity), (socket) => socket.on('error', () => {}).resume());
  server.on('connection', (socket: Socket) => {
    connections++;
    sockets.add(socket.on('close', () => sockets.delete(socket)));
  });
  await once(server.listen(port, host), 'listening');
  return {
    host,
    port: (server.address() as AddressInfo).port,
    server,
    connections: () => connections,
    /** Swaps the certificate, as a reload would. */
    serve: (next: Identity | Identity[]) => server.setSecureContext(contextOf(next)),
    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
