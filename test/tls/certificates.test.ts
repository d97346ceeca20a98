import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { describe, expect, it } from 'vitest';
import { normalHost } from '../../src/monitors/tls/plan.ts';
import { readCertificate } from '../../src/monitors/tls/x509/certificate.ts';
import { matchesHost } from '../../src/monitors/tls/x509/names.ts';
import { bestPath } from '../../src/monitors/tls/x509/path.ts';
import { parsePem, systemTrust, TrustStore } from '../../src/monitors/tls/x509/trust.ts';
import { makeAuthority, makeCertificate, makeKey, type Issued } from '../support/certificates.ts';
import { scratchFolder } from '../support/scratch.ts';
import { CHAINS } from './chains.ts';
import { pki } from './fixtures.ts';

const read = ({ der }: Issued) => readCertificate(der);

function pathOf([leaf, ...rest]: Issued[], trusted = [pki.root]) {
  return bestPath(read(leaf!), rest.map(read), new TrustStore(trusted.map(read)), Date.now());
}

describe('the best path', () => {
  it.each(CHAINS)('judges $name', ({ sent, trusted, error }) => {
    expect(pathOf(sent, trusted).error).toEqual(error ? expect.stringContaining(error) : '');
  });

  it('lasts as long as the longest-lived of several valid paths', () => {
    const brief = makeAuthority({ issuer: pki.root, key: pki.intermediate.privateKey, days: 3 });
    const leaf = pki.issue();
    expect(pathOf([leaf, brief]).notAfter).toBe(brief.notAfter);
    expect(pathOf([leaf, brief, pki.intermediate]).notAfter).toBe(leaf.notAfter);
  });

  it('ends its search among certificates that all sign each other', () => {
    const key = makeKey('P-256');
    const tangle = Array.from({ length: 30 }, () => makeAuthority({ key }));
    expect(pathOf([makeCertificate({ issuer: tangle[0] }), ...tangle], []).error).toContain('is not trusted');
  });
});

describe('a certificate', () => {
  it("reads as Node reads it, for each of Node's roots", () => {
    for (const pem of rootCertificates) {
      const [[ours], theirs] = [parsePem(pem), new X509Certificate(pem)];
      const { modulusLength, namedCurve = '' } = theirs.publicKey.asymmetricKeyDetails!;
      expect([ours.sha256, ours.serial, ours.notAfter, ours.key.bits, ours.isAuthority]).toEqual([
        theirs.fingerprint256.replaceAll(':', '').toLowerCase(),
        BigInt(`0x${theirs.serialNumber}`).toString(),
        Date.parse(theirs.validTo),
        modulusLength ?? Number(/\d{3}/.exec(namedCurve)),
        theirs.ca,
      ]);
      expect(ours.signature).toMatch(/^(SHA\d+-RSA|ECDSA-SHA\d+)$/);
    }
  });

  it('keeps control characters out of its text', () => {
    const { subject, names } = read(makeCertificate({ subject: 'a\0\x1b[2J\nb', names: ['good.test\0.evil.test'] }));
    expect([subject, ...names.dns]).toEqual(['CN=a��[2J�b', 'good.test�.evil.test']);
  });

  const covering = read(
    makeCertificate({
      subject: 'cn.test',
      names: [
        'Exact.test',
        '*.wild.test',
        '*.test',
        'f*.part.test',
        'xn--bcher-kva.example',
        '192.0.2.1',
        '2001:db8::1',
      ],
    }),
  );
  it.each([
    ['EXACT.test.', true],
    ['a.wild.test', true],
    ['*.wild.test', true],
    ['Bücher.example', true],
    ['192.0.2.1', true],
    ['[2001:DB8:0::1]', true],
    ['wild.test', false],
    ['a.b.wild.test', false],
    ['foo.part.test', false],
    ['cn.test', false],
    ['192.0.2.2', false],
  ])('is valid for %s: %s', (host, matches) => {
    expect(matchesHost(covering, normalHost(host)!)).toBe(matches);
  });
});

describe('trust', () => {
  it('takes PEM with comments, indentation, other blocks and lost line breaks', () => {
    const text = `# ours\n${pki.root.key}${pki.root.pem.replace(/^/gm, '  ')}\nsubject=x\n${pki.intermediate.pem.replaceAll('\n', ' ')}`;
    expect(parsePem(text).map(({ sha256 }) => sha256)).toEqual([pki.root.sha256, pki.intermediate.sha256]);
  });

  it('names what is wrong with other text, and never quotes it', () => {
    expect(() => parsePem(pki.root.key)).toThrow(
      /^holds no certificate; give PEM text, from -----BEGIN CERTIFICATE----- on$/,
    );
    expect(() => parsePem(pki.root.pem + pki.intermediate.pem.slice(0, 200))).toThrow(
      'certificate 2 is damaged or cut short',
    );
  });

  it("includes Node's roots, the system's bundle and NODE_EXTRA_CA_CERTS", () => {
    const [bundle, extra] = ['bundle', 'extra'].map((name) => join(scratchFolder(), name));
    writeFileSync(bundle!, pki.root.pem);
    writeFileSync(extra!, pki.intermediate.pem);
    const trust = systemTrust({ SSL_CERT_FILE: bundle, NODE_EXTRA_CA_CERTS: extra });
    const candidates = [
      parsePem(rootCertificates[0]!)[0],
      read(pki.root),
      read(pki.intermediate),
      read(makeAuthority()),
    ];
    expect(candidates.map((certificate) => trust.has(certificate))).toEqual([true, true, true, false]);
  });
});
