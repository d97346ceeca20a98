import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findingOf } from '../../src/monitors/tls/result.ts';
import { makeCertificate, makeKey } from '../support/certificates.ts';
import { lacksPostgres, startPostgres } from '../support/postgres.ts';
import { lacks, lacksProgram } from '../support/prerequisites.ts';
import { belfry, execute, freePort } from '../support/process.ts';
import { rulePack } from '../support/rule-pack.ts';
import { scratchFolder } from '../support/scratch.ts';
import { CHAINS } from './chains.ts';
import { closing, pki, serve } from './fixtures.ts';
import { firing, SAMPLE_RULES } from './sample-rules.ts';
import { scannerFor } from './scanning.ts';
import { sslscan, startGnutls, startNginx, startOpenssl, startProgram } from './servers.ts';

const key = makeKey('rsa');
const rsa = pki.issue({ key, ocsp: 'http://ocsp.example.test' });
const scanner = scannerFor({ commonName: 'localhost', rootCA: pki.root.pem });
const lacksServers =
  lacksProgram('nginx', 'nginx-light') || lacksProgram('gnutls-serv', 'gnutls-bin') || lacksProgram('openssl');

const MODERN = 'ssl_protocols TLSv1.2 TLSv1.3; ssl_ciphers ECDHE+AESGCM:ECDHE+CHACHA20;';
const ANCIENT =
  'NONE:+VERS-TLS1.0:+VERS-TLS1.1:+VERS-TLS1.2:+ARCFOUR-128:+3DES-CBC:+NULL:+RSA:+SHA1:+MD5:+SIGN-ALL:+COMP-NULL';

const sorted = (suites: Record<string, number[]>) =>
  Object.fromEntries(Object.entries(suites).map(([version, codes]) => [version, codes.toSorted()]));

describe.skipIf(lacksServers || lacksProgram('sslscan'))('beside sslscan', () => {
  it.each([
    ['nginx with six suites', () => startNginx([rsa], MODERN), { protocol: ['TLSv1.2', 'TLSv1.3'], dh_size: 0 }],
    [
      'nginx with two certificates, its own order and old versions',
      () =>
        startNginx(
          [rsa, pki.issue()],
          'ssl_protocols TLSv1 TLSv1.2; ssl_ciphers AES128:!PSK:!SRP:@SECLEVEL=0; ssl_prefer_server_ciphers on; ssl_ecdh_curve P-256:P-384:brainpoolP256r1;',
        ),
      { named_groups: ['P-256', 'P-384', 'brainpoolP256r1'], other_certificates: [{}] },
    ],
    [
      'gnutls-serv with RC4, 3DES and NULL',
      () => startGnutls(rsa, ANCIENT),
      { ciphers: expect.arrayContaining(['TLS_RSA_WITH_RC4_128_MD5']) },
    ],
    [
      'gnutls-serv as it comes',
      () => startGnutls(pki.issue({ key: 'P-384' }), 'NORMAL'),
      { named_groups: expect.arrayContaining(['X448']) },
    ],
    [
      'openssl s_server with rare and anonymous suites',
      () => startOpenssl(rsa, () => ['-cipher', 'AECDH:ARIA128:CAMELLIA128:AESCCM:@SECLEVEL=0']),
      { ciphers: expect.arrayContaining(['TLS_ECDH_anon_WITH_AES_128_CBC_SHA']) },
    ],
  ])('finds the same suites and groups on %s', async (_, start, expected) => {
    const { port } = await closing(start());
    const { data, survey } = await scanner.one({ port });
    const theirs = await sslscan(port, '--no-fallback', '--no-renegotiation', '--no-compression');
    expect(data).toMatchObject({ ...expected, deep_scan: 'complete', chain_valid: true });
    expect(sorted(survey!.suites)).toEqual(sorted(theirs.suites));
    expect(survey!.groups.toSorted()).toEqual(theirs.groups.toSorted());
  });
});

describe.skipIf(lacksServers)('against real servers', () => {
  it('each of the thirteen sample rules fires where it should, and nowhere else', async () => {
    const neglected = makeCertificate({ key, names: ['*.example.test'], days: -2, hash: 'sha1' });
    const ports = [
      (await closing(startNginx([rsa], MODERN))).port,
      (await closing(startOpenssl(pki.issue({ days: 10 }), () => []))).port,
      (await closing(startGnutls(rsa, ANCIENT))).port,
      (await closing(startNginx([neglected], MODERN))).port,
      await freePort(),
    ];
    const events = await Promise.all(ports.map(async (port) => (await scanner.one({ port })).data));
    const fired = events.map(firing);
    expect(fired).toEqual([
      [],
      ['expiring', 'missing OCSP'],
      ['old TLS', 'no TLS 1.3', 'weak suite', 'no forward secrecy'],
      ['expiring', 'expired', 'self-signed', 'wildcard', 'SHA-1', 'missing OCSP', 'no intermediates', 'mismatch'],
      ['failed'],
    ]);
    expect(new Set(fired.flat())).toEqual(new Set(Object.keys(SAMPLE_RULES)));
    expect(events.map((data) => rulePack('certificates.yaml')([findingOf('', data)]))).toEqual([
      [],
      ['certificate-renewal-overdue'],
      ['tls-weak-configuration'],
      ['certificate-expired'],
      ['certificate-scan-failing'],
    ]);
  });

  it.each(['-tls1_2', '-tls1_3'])('lists a %s server that demands a client certificate', async (version) => {
    const { port } = await closing(startOpenssl(rsa, () => [version, '-Verify', '1']));
    const { data } = await scanner.one({ port });
    expect(data).toMatchObject({ client_certificate_requested: true, chain_valid: true, deep_scan: 'complete' });
    expect(data.ciphers.length).toBeGreaterThan(2);
  });

  it('judges each chain as openssl verify does', async () => {
    const folder = scratchFolder();
    for (const { name, sent, trusted = [pki.root], error } of CHAINS) {
      for (const [file, certificates] of Object.entries({ sent, trusted }))
        writeFileSync(join(folder, file), certificates.map(({ pem }) => pem).join(''));
      const strictly = ['-no-CApath', '-no-CAstore', '-partial_chain', '-purpose', 'sslserver', '-auth_level', '2'];
      const { code } = await execute(
        'openssl',
        ['verify', ...strictly, '-CAfile', 'trusted', '-untrusted', 'sent', 'sent'],
        { cwd: folder },
      );
      expect(code === 0, name).toBe(error === undefined);
    }
  });
});

describe('STARTTLS against real servers', async () => {
  const python = '/usr/bin/python3';
  const hasSmtp = await execute(python, ['-c', 'import aiosmtpd']).then(
    ({ code }) => code === 0,
    () => false,
  );
  const found = {
    connection_method: 'starttls',
    certificate: { sha256: rsa.sha256 },
    deep_scan: 'complete',
    protocol: ['TLSv1.2', 'TLSv1.3'],
  };

  it.skipIf(lacks(hasSmtp, 'aiosmtpd', 'Install it with: apt-get install python3-aiosmtpd'))(
    'scans a mail server',
    async () => {
      const { port } = await closing(
        startProgram(python, ({ port, file }) => [
          '-m',
          'aiosmtpd',
          '-n',
          '-l',
          `127.0.0.1:${port}`,
          '--tlscert',
          file('crt', rsa.cert),
          '--tlskey',
          file('key', rsa.key),
        ]),
      );
      expect((await scanner.one({ port, starttls: 'smtp' })).data).toMatchObject(found);
      expect((await scanner.one({ port })).data.error_reason).toBe('NotTls');
    },
  );

  it.skipIf(lacksPostgres())('scans PostgreSQL', async () => {
    const settings = { ssl: 'on' };
    const { port } = await closing(
      startPostgres({ settings, files: { 'server.crt': rsa.cert, 'server.key': rsa.key } }),
    );
    expect((await scanner.one({ port, starttls: 'postgres' })).data).toMatchObject(found);
  });
});

describe('belfry scan', () => {
  it('prints a report, and events that rule test takes', async () => {
    const { port } = await serve(pki.issue({ subject: '\u202Eevil', days: 5 }));
    const args = ['scan', `https://localhost:${port}/health`, '--ip', '127.0.0.1'];
    const input = Buffer.from(`\uFEFF${pki.root.pem.replaceAll('\n', '\r\n')}`, 'utf16le');
    const der = join(scratchFolder(), 'root.cer');
    writeFileSync(der, pki.root.der);
    const [report, json] = await Promise.all([
      belfry([...args, '--ca', '-', '--strict'], { input }),
      belfry([...args, '--ip', '127.0.0.2', '--ca', der, '--no-deep', '-o', 'json']),
    ]);
    expect(report).toMatchObject({ code: 1, stderr: '' });
    expect(report.stdout).toMatch(
      /Expiring[^]*CN= evil[^]*Trusted +yes[^]*TLSv1\.3 +TLS_AES_128[^]*PCI DSS \(4\.0\.1\) +pass/,
    );
    expect(JSON.parse(json.stdout)).toMatchObject([
      { ip_address: '127.0.0.1', validity_days: 4, chain_valid: true },
      { ip_address: '127.0.0.2', error_reason: 'ConnectionRefused' },
    ]);
    const test = ['rule', 'test', '--module', 'cert', '--condition', SAMPLE_RULES.expiring, '--event', '-'];
    expect((await belfry(test, { input: json.stdout })).stdout).toMatch(/^true\b/);
  });

  it('names the argument that is wrong', async () => {
    const { code, stderr } = await belfry(['scan', '127.0.0.1:https']);
    expect([code, stderr]).toEqual([2, 'error: the port: must be a number from 1 to 65535\n']);
  });
});
