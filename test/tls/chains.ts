// Chains that real servers send, each with what a client should make of it.
import { makeAuthority, makeCertificate, type Issued } from '../support/certificates.ts';
import { pki } from './fixtures.ts';

export interface ChainCase {
  name: string;
  sent: Issued[];
  trusted?: Issued[];
  /** Part of the error, unless it is valid. */
  error?: string;
}

const { root, intermediate } = pki;
const leaf = pki.issue();
const oldRoot = makeAuthority({ subject: 'Old Root', days: -100 });
const crossSign = makeAuthority({
  subject: { O: 'Example', CN: 'Example Root CA' },
  key: root.privateKey,
  issuer: oldRoot,
  days: -100,
});
const expiredTwin = makeAuthority({ issuer: root, key: intermediate.privateKey, days: -5 });
const impostor = makeAuthority({ issuer: root });
const selfSigned = makeCertificate();

function under(name: string, authority: Parameters<typeof makeAuthority>[0], error?: string): ChainCase {
  const issuer = makeAuthority({ issuer: root, ...authority });
  return { name, sent: [makeCertificate({ issuer, names: ['app.example.test'] }), issuer], error };
}

const shallow = makeAuthority({ issuer: root, subject: 'Shallow', pathLength: 0 });
const tooDeep = makeAuthority({ issuer: shallow, subject: 'Too Deep' });

export const CHAINS: ChainCase[] = [
  { name: 'a complete chain', sent: [leaf, intermediate] },
  {
    name: 'a chain in disorder, with its root, a duplicate and a stray',
    sent: [leaf, root, selfSigned, intermediate, intermediate],
  },
  { name: 'an expired cross-sign of the root', sent: [leaf, intermediate, crossSign], trusted: [oldRoot, root] },
  { name: 'an expired copy of the intermediate before the good one', sent: [leaf, expiredTwin, intermediate] },
  { name: 'a self-signed certificate that is itself trusted', sent: [selfSigned], trusted: [selfSigned] },
  { name: 'a trusted intermediate', sent: [leaf], trusted: [intermediate] },
  under('a name within the constraints', { permitted: ['example.test'] }),
  {
    name: 'only an expired cross-sign',
    sent: [leaf, intermediate, crossSign],
    trusted: [oldRoot],
    error: 'Root CA, O=Example" expired',
  },
  { name: 'a missing intermediate', sent: [leaf], error: 'must send its intermediates' },
  { name: 'an issuer of the right name and another key', sent: [leaf, impostor], error: 'is unknown' },
  {
    name: 'a root that is sent and not trusted',
    sent: [leaf, intermediate, root],
    trusted: [oldRoot],
    error: 'is not trusted',
  },
  { name: 'a self-signed certificate', sent: [selfSigned], error: 'self-signed' },
  {
    name: 'an expired certificate',
    sent: [pki.issue({ days: -1 }), intermediate],
    error: 'the certificate expired at',
  },
  {
    name: 'a certificate of the future',
    sent: [pki.issue({ days: 100, lifetimeDays: 90 }), intermediate],
    error: 'not valid before',
  },
  { name: 'a SHA-1 signature', sent: [pki.issue({ hash: 'sha1' }), intermediate], error: 'signed with ECDSA-SHA1' },
  {
    name: 'a client certificate',
    sent: [pki.issue({ usage: 'client' }), intermediate],
    error: 'not meant for TLS servers',
  },
  {
    name: 'an unknown critical extension',
    sent: [pki.issue({ extensions: [{ oid: '1.2.3.4', critical: true, value: Buffer.of(5, 0) }] }), intermediate],
    error: 'critical extension',
  },
  {
    name: 'a path that is too long',
    sent: [makeCertificate({ issuer: tooDeep }), tooDeep, shallow],
    error: 'that many authorities',
  },
  under('an expired intermediate', { days: -1 }, 'Issuing CA, O=Example" expired'),
  under('an issuer that is no authority', { ca: false }, 'not a certificate authority'),
  under('a name outside the constraints', { permitted: ['ample.test'] }, 'may not issue for these names'),
  under('an excluded name', { excluded: ['.example.test'] }, 'may not issue for these names'),
];
