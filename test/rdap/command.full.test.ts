import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { domain, entity, referralTo, registrar } from '../standins/rdap/objects.ts';
import { makePki } from '../support/certificates.ts';
import { belfry } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';
import { rdapStandIn } from './support.ts';

const PATH = 'domain/example.test';

it("finds the server by a cached bootstrap, and shows the registrar's answer apart", async () => {
  const owner = entity(['registrant'], { fn: 'REDACTED FOR PRIVACY', org: 'Acme\u001b[2J\nCorp' });
  const related = await rdapStandIn({ [PATH]: domain({ entities: [registrar(), owner] }) });
  const registry = await rdapStandIn({ [PATH]: domain({ links: referralTo(related.url + PATH) }) });
  const env = { XDG_CACHE_HOME: scratchFolder(), BELFRY_RDAP_BOOTSTRAP_URL: registry.bootstrapUrl };

  const { stdout } = await belfry(['rdap', 'WWW.example.test', '--allow-http'], { env });
  expect(stdout).toMatch(/^Name +example\.test\n[^]*Expires +2040-05-01T00:00:00Z \(in \d+ days\)/);
  expect(stdout).toMatch(/From the registrar\n[^]*Registrant +Acme \[2J Corp \(redacted\)\n/);

  const flat = JSON.parse((await belfry(['rdap', 'example.test', '--allow-http', '-o', 'json'], { env })).stdout);
  expect(Object.keys(flat.entities)).toEqual(['registrar']);
  expect(flat).toMatchObject({
    type: 'domain',
    related: { entities: { registrant: [{ name: '', redacted: ['name'] }] } },
  });
  expect(registry.requests).toEqual(['bootstrap/dns.json', PATH, PATH]);
});

it('prints the raw answer of a named server, and tells a missing object from a wrong flag', async () => {
  const autnum = { objectClassName: 'autnum', handle: 'AS64496', startAutnum: 64496, unheard_of: [1] };
  const { url, host } = await rdapStandIn({ 'autnum/64496': autnum });
  expect(JSON.parse((await belfry(['rdap', 'as64496', '--server', url, '--raw'])).stdout)).toEqual(autnum);
  expect(await belfry(['rdap', '192.0.2.0/24', '--server', url])).toEqual({
    code: 1,
    stdout: '',
    stderr: `error: ${host} has no record of 192.0.2.0/24\n`,
  });
  expect(await belfry(['rdap', 'AS1', '--server', host])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--server: must be a base URL'),
  });
});

it('needs consent for weak TLS and for a referral to plain HTTP, and never skips the certificate', async () => {
  const pki = makePki();
  const { cert, key } = pki.issue({ names: ['127.0.0.1'] });
  const related = await rdapStandIn({ [PATH]: domain() });
  const old = { cert, key, minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT:@SECLEVEL=0' } as const;
  const { url } = await rdapStandIn({ [PATH]: domain({ links: referralTo(related.url + PATH) }) }, old);
  const env = { NODE_EXTRA_CA_CERTS: join(scratchFolder(), 'ca.pem') };
  writeFileSync(env.NODE_EXTRA_CA_CERTS, pki.root.pem);
  const command = ['rdap', 'example.test', '--server', url, '-o', 'json'];

  expect((await belfry(command, { env })).stderr).toContain('accept that with allowWeakTls (--allow-weak-tls)');
  expect((await belfry([...command, '--allow-weak-tls'])).stderr).toContain('certificate');
  const flat = JSON.parse((await belfry([...command, '--allow-weak-tls'], { env })).stdout);
  expect(flat).toMatchObject({
    name: 'example.test',
    related: null,
    related_error: expect.stringContaining('plain HTTP'),
  });
  expect(related.requests).toEqual([]);
});
