import { getDiffieHellman } from 'node:crypto';
import { connect, type Socket } from 'node:net';
import { describe, expect, it } from 'vitest';
import { CertMonitor } from '../../src/api/kinds/cert-monitor.ts';
import { systemClock } from '../../src/base/clock.ts';
import { certModule } from '../../src/monitors/tls/module.ts';
import { planOf } from '../../src/monitors/tls/plan.ts';
import { findingOf } from '../../src/monitors/tls/result.ts';
import { statusOf } from '../../src/monitors/tls/status.ts';
import { uints, vector } from '../../src/monitors/tls/wire/bytes.ts';
import { DAY_MS, makeCertificate, makeKey } from '../support/certificates.ts';
import { freePort } from '../support/process.ts';
import { eventOf, rulePack } from '../support/rule-pack.ts';
import { alert, flightOf, message, pki, rawServer, readHello, record, serve, type Hello } from './fixtures.ts';
import { scannerFor } from './scanning.ts';
import { firing } from './sample-rules.ts';

const HOUR_MS = 3_600_000;
const trusting = { commonName: 'localhost', rootCA: pki.root.pem };
const plain = { ...trusting, deepScan: false };
const rsaKey = makeKey('rsa');
/** Few suites and groups keep a deep scan short. */
const LEAN = { ciphers: 'TLS_AES_128_GCM_SHA256:ECDHE-ECDSA-AES128-GCM-SHA256', ecdhCurve: 'P-256:X25519' };

/** Real timers, and a date that a test can move. */
function movableClock() {
  const clock = { ...systemClock, aheadMs: 0, now: () => Date.now() + clock.aheadMs };
  return clock;
}

/** Passes connections on to a server, but for those whose hello `intercept` deals with. */
function middlebox(port: number, intercept: (hello: Hello, client: Socket) => unknown) {
  return rawServer((client) =>
    client.once('data', (first: Buffer) => {
      if (intercept(readHello(first), client)) return;
      const server = connect(port, '127.0.0.1').on('error', () => client.destroy());
      server.write(first);
      client.pipe(server).pipe(client);
    }),
  );
}

describe('a plain scan', () => {
  it.each(['TLSv1.3', 'TLSv1.2'] as const)('fills the event from one %s handshake', async (maxVersion) => {
    const [notBefore, notAfter] = [Date.now() - 10 * DAY_MS, Date.now() + 30.5 * DAY_MS + HOUR_MS / 2];
    const leaf = pki.issue({
      ...{ notBefore, notAfter, serial: 12345678901234567890n, key: 'P-384', hash: 'sha384' },
      subject: { C: 'US', O: "Let's Test", CN: 'app.example.test' },
      names: ['app.example.test', '::1'],
      ...{ aia: 'http://i.example.test/', ocsp: 'http://o.example.test/', crl: 'http://c.example.test/1.crl' },
      scts: [{ logId: Buffer.alloc(32, 255), time: Date.parse('2026-01-01T00:00:00Z') }],
    });
    const stray = makeCertificate({ subject: 'stray' });
    const server = await serve({ key: leaf.key, cert: leaf.pem + stray.pem + pki.intermediate.pem }, { maxVersion });
    const names: unknown[] = [];
    server.server.on('secureConnection', (socket) => names.push(socket.servername));
    server.server.on('OCSPRequest', (_certificate, _issuer, staple) => staple(null, Buffer.of(0x30, 3, 0x0a, 1, 3)));

    const { data } = await scannerFor(plain).one({
      commonName: 'app.example.test',
      targets: ['127.0.0.1'],
      port: server.port,
    });
    expect(data).toMatchObject({
      monitor_cn: 'app.example.test',
      dns_name: 'app.example.test',
      ip_address: '127.0.0.1',
      connection_method: 'direct_tls',
      has_error: false,
      certificate: {
        sha256: leaf.sha256,
        subject: "CN=app.example.test, O=Let's Test, C=US",
        issuer: 'CN=Example Issuing CA, O=Example',
        dns_names: ['app.example.test'],
        ip_addresses: ['::1'],
        not_after: new Date(leaf.notAfter).toISOString().replace('.000', ''),
        serial: '12345678901234567890',
        signature_algorithm: 'ECDSA-SHA384',
        public_key_algorithm: 'ECDSA',
        key_size: 384,
        key_curve: 'P-384',
        aia: 'http://i.example.test/',
        ocsp: 'http://o.example.test/',
        crl: 'http://c.example.test/1.crl',
        scts: [{ log_id: `${'/'.repeat(42)}8=`, timestamp: '2026-01-01T00:00:00Z' }],
      },
      validity_days: 30,
      hours_left: 732,
      lifetime_left: expect.closeTo(0.753, 3),
      hostname_match: true,
      intermediates: [{ signature_sha256: stray.sha256 }, { signature_sha256: pki.intermediate.sha256 }],
      validation_path: [{}, {}, { certificate_subject: 'CN=Example Root CA, O=Example' }],
      chain_valid: true,
      chain_validity_days: 30,
      protocol: [maxVersion],
      ocsp_stapled: true,
      client_certificate_requested: false,
      deep_scan: 'disabled',
    });
    await expect.poll(() => names).toEqual(['app.example.test']);
    expect(server.connections()).toBe(1);
  });

  it.each([
    ['TLS_AES_256_GCM_SHA384', 'P-521'],
    ['TLS_CHACHA20_POLY1305_SHA256', 'X25519'],
    ['TLS_AES_128_CCM_SHA256', 'X448'],
  ])('reads the chain under %s and %s', async (ciphers, ecdhCurve) => {
    const { port } = await serve(pki.issue({ subject: {}, key: 'ed25519' }), { ciphers, ecdhCurve });
    expect((await scannerFor(plain).one({ port })).data).toMatchObject({
      error: '',
      certificate: { subject: '', public_key_algorithm: 'Ed25519' },
      chain_valid: true,
      hostname_match: true,
      ciphers: [ciphers],
      named_groups: [ecdhCurve],
    });
  });

  it.each(['TLSv1.3', 'TLSv1.2'] as const)(
    'reads a %s server that demands a client certificate',
    async (maxVersion) => {
      const server = await serve(pki.issue(), { maxVersion, requestCert: true, rejectUnauthorized: true });
      const { data } = await scannerFor(plain).one({ port: server.port });
      expect(data).toMatchObject({ has_error: false, chain_valid: true, client_certificate_requested: true });
      expect(server.connections()).toBe(1);
    },
  );

  it.each([
    ['NotTls', 'check the port, or set starttls', (socket: Socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n')],
    ['HandshakeFailed', 'the server hung up', (socket: Socket) => socket.resetAndDestroy()],
    ['HandshakeFailed', 'the alert unrecognized_name', (socket: Socket) => socket.end(alert(112))],
  ])('reports %s: %s', async (reason, words, answer) => {
    const { port } = await rawServer((socket) => socket.once('data', () => answer(socket)));
    const { data } = await scannerFor().one({ port });
    expect(data).toMatchObject({ has_error: true, error_reason: reason, error: expect.stringContaining(words) });
  });

  it.each(['TLSv1.3', 'TLSv1.2'] as const)(
    'reads a %s server that hangs up right after the handshake',
    async (maxVersion) => {
      const { server, port } = await serve(pki.issue(), { maxVersion });
      server.on('secureConnection', (socket) => socket.end());
      expect((await scannerFor(plain).one({ port })).data).toMatchObject({ error: '', chain_valid: true });
    },
  );

  it('reports each IPv4 and IPv6 address of a name on its own, and keeps them while the name does not resolve', async () => {
    const { port } = await serve(pki.issue({ names: ['app.test'] }));
    const hasIpv6 = await serve(pki.issue({ names: ['app.test'], days: -1 }), { host: '::1', port }).catch(() => false);
    const scanner = scannerFor({ ...plain, commonName: 'app.test', port });
    const statesOf = async (...args: Parameters<typeof scanner.all>) =>
      statusOf((await scanner.all(...args)).targets).targets.map(({ address, state }) => `${address} ${state}`);
    expect(await statesOf({})).toEqual(['app.test NameNotResolved']);

    scanner.names['app.test'] = ['::1', '127.0.0.2', '127.0.0.1'];
    const ipv4 = ['127.0.0.1 Valid', '127.0.0.2 ConnectionRefused'];
    expect(await statesOf({})).toEqual([...ipv4, hasIpv6 ? '::1 Expired' : '::1 Unreachable']);
    expect(await statesOf({ ipFamily: 'ipv4' })).toEqual(ipv4);

    const { memory } = await scanner.all({ ipFamily: 'ipv4' });
    scanner.names['app.test'] = undefined;
    expect(await statesOf({}, { memory })).toEqual(['127.0.0.1 NameNotResolved', '127.0.0.2 NameNotResolved']);
  });

  it('looks again soon after a failure, then ever less often, and at the moment of expiry', async () => {
    const scanner = scannerFor({ ...plain, port: await freePort() });
    const first = await scanner.one({});
    expect([first.againAfterMs, (await scanner.one({}, first)).againAfterMs]).toEqual([30_000, 60_000]);
    const { port } = await serve(pki.issue({ days: 1 }));
    expect((await scanner.one({ port })).againAfterMs! / DAY_MS).toBeCloseTo(1, 2);
  });
});

describe('a spec', () => {
  const plan = (spec: object) => planOf(CertMonitor.spec.parse(spec), 'any');

  it('resolves and sends targetDns, while the certificate must be valid for commonName', () => {
    expect(plan({ commonName: '*.example.test', targetDns: 'Bücher.example.test', port: 587 })).toMatchObject({
      host: '*.example.test',
      serverName: 'xn--bcher-kva.example.test',
      targets: ['xn--bcher-kva.example.test'],
      starttls: 'smtp',
    });
    expect(plan({ commonName: 'a.test', targets: ['lb.test'], port: 25, starttls: 'none' })).toMatchObject({
      serverName: 'a.test',
      starttls: 'none',
    });
  });

  it.each([
    [{ commonName: 'a.test:443' }, 'spec.commonName: must be a host name'],
    [{ commonName: 'a.test/path' }, 'spec.commonName: must be a host name'],
    [{ commonName: "a.test'><x" }, 'spec.commonName: must be a host name'],
    [{ commonName: '*.a.test' }, 'spec.commonName: is a wildcard, so set targetDns'],
    [{ commonName: 'a.test', targets: ['192.0.2.1', '192.0.2'] }, 'spec.targets[1]: must be a host name'],
    [{ commonName: 'a.test', targets: ['192.0.2.0/24'] }, 'spec.targets[0]: must be a host name'],
    [{ commonName: 'a.test', timeout: '2m' }, 'spec.timeout: must be at most 1m'],
  ])('is refused for %o', (spec, words) => expect(() => plan(spec)).toThrow(words));
});

describe('a deep scan', () => {
  it('runs at first, when its interval is up, when asked and when the certificate changes, and not otherwise', async () => {
    const [old, renewed] = [pki.issue(), pki.issue()];
    const [server, clock] = [await serve(old, LEAN), movableClock()];
    const scanner = scannerFor({ ...trusting, port: server.port }, { clock });
    let last = await scanner.one({});
    const again = async (afresh = false) => {
      const before = server.connections();
      last = await scanner.one({}, { memory: last.memory, afresh });
      return server.connections() - before > 1 ? 'deep' : 'plain';
    };
    expect(last.data).toMatchObject({
      deep_scan: 'complete',
      protocol: ['TLSv1.2', 'TLSv1.3'],
      ciphers: ['TLS_AES_128_GCM_SHA256', 'TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256'],
      named_groups: ['X25519', 'P-256'],
      changed: false,
      unknown: [],
    });
    expect(await again()).toBe('plain');
    expect(last.data.protocol).toEqual(['TLSv1.2', 'TLSv1.3']);
    clock.aheadMs = DAY_MS;
    expect([await again(), await again(), await again(true)]).toEqual(['deep', 'plain', 'deep']);

    server.serve(renewed);
    expect([await again(), last.data.changed, last.data.previous_fingerprint]).toEqual(['deep', true, old.sha256]);
    const fingerprints = new Set<string>();
    for (const served of [old, renewed, old, renewed]) {
      server.serve(served);
      clock.aheadMs += HOUR_MS;
      expect([await again(), last.data.changed]).toEqual(['plain', false]);
      fingerprints.add(findingOf('', last.data).fingerprint);
    }
    expect(fingerprints.size).toBe(2);
  });

  it('finds both of an RSA and ECDSA pair, reports the worse, and follows the renewal of either', async () => {
    const [ecdsa, rsa, renewed] = [
      pki.issue(),
      pki.issue({ key: rsaKey, days: 3 }),
      pki.issue({ key: rsaKey, days: 80 }),
    ];
    const server = await serve([ecdsa, rsa], LEAN);
    const scanner = scannerFor({ ...trusting, port: server.port, expected: ecdsa.sha256 });
    const first = await scanner.one({});
    const pairOf = ({ data }: typeof first) =>
      [data.certificate, ...data.other_certificates].map(({ sha256 }) => sha256);
    expect(pairOf(first)).toEqual([rsa.sha256, ecdsa.sha256]);
    expect(first.data).toMatchObject({ validity_days: 2, stale: false, changed: false });
    server.serve([ecdsa, renewed]);
    const second = await scanner.one({}, first);
    expect(pairOf(second)).toEqual([ecdsa.sha256, renewed.sha256]);
    expect(second.data).toMatchObject({ changed: true, previous_fingerprint: rsa.sha256 });
  });

  it('calls an unanswered probe unknown, keeps what it knew, and lets no rule misfire', async () => {
    const clock = movableClock();
    let isDropped = (hello: Hello) => hello.version === 0x0303 && !hello.extensions.has(43);
    const { port } = await middlebox((await serve(pki.issue(), LEAN)).port, (hello) => isDropped(hello));
    const scanner = scannerFor({ ...trusting, port, timeout: '500ms' }, { clock });
    const blind = await scanner.one({});
    expect(blind.data).toMatchObject({
      deep_scan: 'partial',
      protocol: ['TLSv1.3'],
      unknown_protocols: ['TLSv1.2'],
      unknown: ['protocol', 'ciphers', 'named_groups', 'dh_size'],
      frameworks: { mozilla_modern: { result: 'unknown' } },
    });
    expect(firing(blind.data)).toEqual(['missing OCSP']);
    expect(blind.againAfterMs! / 60_000).toBeCloseTo(5, 0);

    isDropped = ({ isSsl2 }) => isSsl2;
    clock.aheadMs = HOUR_MS;
    const mostly = await scanner.one({}, blind);
    expect(mostly.data).toMatchObject({ protocol: ['TLSv1.2', 'TLSv1.3'], unknown_protocols: ['SSLv2'], unknown: [] });
    expect(findingOf('', mostly.data).fingerprint).toBe(findingOf('', blind.data).fingerprint);
    expect(findingOf('', mostly.data).revision).not.toBe(findingOf('', blind.data).revision);
  });

  it('lists SSLv2, SSLv3 and export suites on a server that drops long hellos', async () => {
    const { der } = pki.issue({ key: rsaKey });
    const accepted = [0x0003, 0x0014, 0x0084];
    const { port } = await rawServer((socket) =>
      socket.once('data', (bytes: Buffer) => {
        const { isSsl2, suites } = readHello(bytes);
        const ssl2 = Buffer.concat([Buffer.of(4, 0, 1), uints(2, [2, der.length, 3, 0]), der, uints(3, [0x020080])]);
        if (isSsl2) return socket.end(Buffer.concat([uints(2, [0x8000 | ssl2.length]), ssl2]));
        const suite = accepted.find((code) => suites.includes(code));
        if (suite === undefined || suites.length >= 128) return socket.end(alert(40));
        const exchange = suite === 0x0014 ? [message(12, vector(2, Buffer.alloc(64, 0xff)))] : [];
        socket.end(record(22, flightOf(0x0300, suite, [der], ...exchange)));
      }),
    );
    expect((await scannerFor(trusting).one({ port })).data).toMatchObject({
      certificate: { subject: 'CN=localhost' },
      protocol: ['SSLv2', 'SSLv3'],
      ciphers: [
        'TLS_DHE_RSA_EXPORT_WITH_DES40_CBC_SHA',
        'TLS_RSA_EXPORT_WITH_RC4_40_MD5',
        'TLS_RSA_WITH_CAMELLIA_256_CBC_SHA',
        'SSL_CK_RC4_128_EXPORT40_WITH_MD5',
      ],
      dh_size: 512,
      deep_scan: 'complete',
    });
  });

  it('measures the DH group, and lists the finite-field groups of TLS 1.3', async () => {
    const der = Buffer.concat([
      Buffer.from('308201080282010100', 'hex'),
      getDiffieHellman('modp14').getPrime(),
      Buffer.of(2, 1, 2),
    ]);
    const dhparam = `-----BEGIN DH PARAMETERS-----\n${der.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END DH PARAMETERS-----\n`;
    const ciphers = 'TLS_AES_128_GCM_SHA256:DHE-RSA-AES128-GCM-SHA256';
    const { port } = await serve(pki.issue({ key: rsaKey }), { ciphers, dhparam, ecdhCurve: 'X25519:ffdhe3072' });
    expect((await scannerFor(trusting).one({ port })).data).toMatchObject({
      ciphers: ['TLS_AES_128_GCM_SHA256', 'TLS_DHE_RSA_WITH_AES_128_GCM_SHA256'],
      named_groups: ['X25519', 'ffdhe3072'],
      dh_size: 2048,
    });
  });

  it('finds a post-quantum hybrid by the retry that asks for it', async () => {
    const retry = Buffer.from('cf21ad74e59a6111be1d8c021e65b891c2a211167abb8c5e079e09e2c8a8339c', 'hex');
    const { port } = await middlebox((await serve(pki.issue(), LEAN)).port, ({ extensions }, client) => {
      if (extensions.get(51)?.length !== 2 || !extensions.get(10)?.includes(Buffer.of(0x11, 0xec))) return false;
      const chosen = vector(2, uints(2, [43, 2, 0x0304, 51, 2, 0x11ec]));
      return client.end(
        record(22, message(2, uints(2, [0x0303]), retry, vector(1), uints(2, [0x1301]), Buffer.of(0), chosen)),
      );
    });
    expect((await scannerFor().one({ port })).data.named_groups).toEqual(['X25519MLKEM768', 'X25519', 'P-256']);
  });

  it('is put off while many monitors are in mid-scan, and dead hosts delay no live one', async () => {
    const silent = await rawServer(() => {});
    const live = await serve(pki.issue(), LEAN);
    const scanner = scannerFor(trusting);
    const stop = new AbortController();
    const dead = Array.from({ length: 200 }, () =>
      scanner.all({ port: silent.port, timeout: '1m' }, { signal: stop.signal }).catch(() => 'aborted'),
    );
    const early = await scanner.one({ port: live.port });
    expect(early.data).toMatchObject({ chain_valid: true, deep_scan: 'pending' });
    expect(firing(early.data)).toEqual(['missing OCSP']);
    expect([live.connections(), early.againAfterMs]).toEqual([1, 10_000]);
    await expect.poll(silent.connections).toBe(6);

    stop.abort();
    expect(new Set(await Promise.all(dead))).toEqual(new Set(['aborted']));
    expect((await scanner.one({ port: live.port }, early)).data.deep_scan).toBe('complete');
    expect(silent.connections()).toBe(6);
  });
});

describe('the example rules', () => {
  const alertsOf = rulePack('certificates.yaml');
  const briefIssuer = pki.issue({ ca: true, names: [], subject: 'Brief', days: 5, issuer: pki.root });

  it.each([
    ['a wildcard without OCSP', { names: ['*.example.test'] }, [], 'certificate expires in 59 days'],
    ['half of a 6-day life', { days: 3, lifetimeDays: 6 }, [], 'certificate expires in 2 days'],
    ['a year of ten left', { days: 300, lifetimeDays: 3650 }, [], 'certificate expires in 299 days'],
    ['20 of 90 days left', { days: 20 }, ['certificate-renewal-overdue'], 'certificate expires in 19 days'],
    [
      'half a day of 6 left',
      { days: 0.5, lifetimeDays: 6 },
      ['certificate-expiring'],
      'certificate expires in 11 hours',
    ],
    ['an expired certificate', { days: -3.5 }, ['certificate-expired'], 'certificate expired 3 days ago'],
    ['another name', { names: ['b.test'] }, ['certificate-name-mismatch'], 'certificate is for another name'],
    ['a self-signed certificate', { issuer: undefined }, ['certificate-untrusted'], 'certificate is not trusted'],
    [
      'an issuer about to expire',
      { issuer: briefIssuer },
      ['certificate-issuer-expiring'],
      'an issuer of its certificate expires in 4 days',
    ],
  ])('give one alert at most for %s', async (_, leaf, alerts, title) => {
    const { port } = await serve(pki.issue({ names: ['a.example.test'], ...leaf }));
    const { data } = await scannerFor(plain).one({ commonName: 'a.example.test', targets: ['127.0.0.1'], port });
    const finding = findingOf(data.ip_address, data);
    expect(alertsOf([finding])).toEqual(alerts);
    expect(certModule.describe(eventOf('cert', finding)).title).toBe(`a.example.test:${port}: ${title}`);
  });

  it('tell a failed scan and a stale certificate', async () => {
    const scanner = scannerFor({ ...plain, expected: pki.root.sha256 });
    const scans = [
      await scanner.one({ port: await freePort() }),
      await scanner.one({ port: (await serve(pki.issue())).port }),
    ];
    expect(alertsOf(scans.map(({ data }) => findingOf('', data)))).toEqual([
      'certificate-scan-failing',
      'certificate-stale',
    ]);
  });
});
