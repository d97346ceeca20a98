import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { FrameworkId } from '../../src/monitors/tls/data.ts';
import { assessAll } from '../../src/monitors/tls/frameworks/assess.ts';
import { FRAMEWORKS } from '../../src/monitors/tls/frameworks/definitions.ts';
import { certModule } from '../../src/monitors/tls/module.ts';
import { judge } from '../../src/monitors/tls/served.ts';
import { withEarlier, type Survey } from '../../src/monitors/tls/survey.ts';
import { emptyFlight } from '../../src/monitors/tls/wire/flight.ts';
import { CLASSIC_CURVES, TLS13_GROUPS } from '../../src/monitors/tls/wire/groups.ts';
import { VERSION_NAMES } from '../../src/monitors/tls/wire/protocol.ts';
import { CLASSIC_SUITES, TLS13_SUITES } from '../../src/monitors/tls/wire/suites.ts';
import { parsePem, TrustStore } from '../../src/monitors/tls/x509/trust.ts';
import type { CertificateOptions } from '../support/certificates.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';
import { pki } from './fixtures.ts';

const sound: Survey = { suites: { 'TLSv1.2': [0xc02b], 'TLSv1.3': [0x1301] }, groups: [23], flaws: [], open: [] };
const withSuite = (code: number) => ({ suites: { ...sound.suites, 'TLSv1.2': [0xc02b, code] } });

function assess(survey: Partial<Survey>, leaf: CertificateOptions = {}) {
  const flight = { ...emptyFlight(), chain: [pki.issue({ ocsp: 'http://o.test', ...leaf }).der, pki.intermediate.der] };
  const served = judge(flight, { host: 'localhost', trust: new TrustStore(parsePem(pki.root.pem)), now: Date.now() });
  return assessAll([served], { ...sound, ...survey });
}

describe('the frameworks', () => {
  const [FIPS, NIST, PCI, INTERMEDIATE] = Object.keys(FRAMEWORKS) as FrameworkId[];

  it.each<[string, Partial<Survey>, CertificateOptions, (FrameworkId | undefined)[], string]>([
    ['ChaCha20', withSuite(0xcca9), {}, [FIPS, NIST], 'CHACHA20'],
    ['CBC', withSuite(0xc009), {}, [INTERMEDIATE], 'AES_128_CBC'],
    ['RSA key transport', withSuite(0x009c), {}, [FIPS, NIST, INTERMEDIATE], 'TLS_RSA_WITH'],
    ['3DES', withSuite(0xc008), {}, [FIPS, NIST, PCI, INTERMEDIATE], '3DES'],
    ['TLS 1.0', { suites: { ...sound.suites, TLSv1: [0xc02b] } }, {}, [FIPS, PCI, INTERMEDIATE], 'not allowed: TLSv1'],
    ['no TLS 1.3', { suites: { 'TLSv1.2': [0xc02b] } }, {}, [NIST], 'does not accept TLSv1.3'],
    ['X25519', { groups: [23, 29] }, {}, [FIPS, NIST], 'X25519'],
    ['a post-quantum hybrid', { groups: [23, 0x11ec] }, {}, [], ''],
    ['a small DH group', { dhBits: 1024 }, {}, [FIPS, NIST, PCI, INTERMEDIATE], '1024-bit Diffie-Hellman'],
    ['no extended master secret', { flaws: ['noExtendedMasterSecret'] }, {}, [FIPS, NIST], 'extended master secret'],
    ['a small key', {}, { key: 'rsa1024' }, [FIPS, NIST, PCI, INTERMEDIATE], '1024-bit RSA key'],
    ['P-521', {}, { key: 'P-521' }, [INTERMEDIATE], 'curve that is not allowed: P-521'],
    ['SHA-1', {}, { hash: 'sha1' }, [FIPS, NIST, PCI, INTERMEDIATE], 'signed with ECDSA-SHA1'],
    ['a long life', {}, { lifetimeDays: 398 }, [INTERMEDIATE], 'lasts 398 days'],
    ['no OCSP', {}, { ocsp: undefined }, [NIST], 'no OCSP responder'],
    ['expiry', {}, { days: -1 }, [PCI], 'expired'],
  ])('fail %s where they should, and say why', (_, survey, leaf, failing, words) => {
    const { mozilla_modern, ...others } = assess(survey, leaf);
    expect(mozilla_modern.reasons[0]).toContain('TLSv1.2');
    for (const [id, { result, reasons }] of Object.entries(others)) {
      expect(result, id).toBe(failing.includes(id as FrameworkId) ? 'fail' : 'pass');
      for (const reason of reasons) expect(reason).toContain(words);
    }
  });

  it('pass TLS 1.3 alone as Modern, but only once every probe is answered', () => {
    const suites = { 'TLSv1.3': [0x1301] };
    expect(assess({ suites }).mozilla_modern).toMatchObject({ result: 'pass', version: '6.0' });
    expect(assess({ suites, open: ['TLSv1.2'] })).toMatchObject({
      mozilla_modern: { result: 'unknown' },
      nist_800_52: { result: 'unknown', reasons: [] },
    });
  });

  it('go on failing while the probe that found the fault times out, and pass once it is refused', () => {
    const earlier = { ...sound, suites: { ...sound.suites, TLSv1: [0xc009] } };
    expect(assess(withEarlier({ ...sound, open: ['TLSv1'] }, earlier)).pci_dss_4.result).toBe('fail');
    expect(assess(withEarlier(sound, earlier)).pci_dss_4.result).toBe('pass');
  });

  it('are named in the sample event as they are in a real one', () => {
    const { data } = certModule.sample(Date.now());
    expect(Object.values(certModule.data.parse(data).frameworks)).toMatchObject(
      Object.values(FRAMEWORKS).map(({ name, version }) => ({ name, version })),
    );
  });
});

describe.skipIf(lacksSamples())("Mozilla's own guideline", () => {
  it.each(['intermediate', 'modern'] as const)('allows just what our %s profile does', (profile) => {
    const ours = FRAMEWORKS[`mozilla_${profile}`];
    const theirs = JSON.parse(readFileSync(sample('tls', `mozilla-guideline-${ours.version}.json`), 'utf8'))
      .configurations[profile];
    const allowed = ({ allowed }: { allowed: string }, ...names: Iterable<string>[]) =>
      new Set(names.flatMap((some) => [...some]).filter((name) => new RegExp(allowed).test(name)));
    const renamed = (names: string[]) => names.map((name) => name.replace(/^(prime|secp)(\d+).*/, 'P-$2'));
    expect(allowed(ours.protocols, VERSION_NAMES)).toEqual(new Set(theirs.tls_versions));
    expect(allowed(ours.suites, TLS13_SUITES.values(), CLASSIC_SUITES.values())).toEqual(
      new Set([...theirs.ciphersuites, ...theirs.ciphers.iana]),
    );
    expect(allowed(ours.groups, TLS13_GROUPS.values(), CLASSIC_CURVES.values())).toEqual(
      new Set(renamed(theirs.tls_curves)),
    );
    expect([ours.curves, ours.maxLifetime?.days, ours.keys.RSA ?? null]).toEqual([
      renamed(theirs.certificate_curves),
      theirs.maximum_certificate_lifespan,
      theirs.rsa_key_size,
    ]);
  });
});
