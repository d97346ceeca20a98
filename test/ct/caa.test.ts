import { expect, it } from 'vitest';
import { caaDomainsOf } from '../../src/monitors/ct/authorities.ts';
import { checkCaa, MAX_NAMES_CHECKED } from '../../src/monitors/ct/caa.ts';

/** Each record is `owner flags tag value`. The owner `broken.example.com` cannot be looked up. */
async function verdict(names: string, records: string[], caDomains = ['ca.test']) {
  return checkCaa(names.split(' '), caDomains, async (name) => {
    if (name === 'broken.example.com') throw new Error('SERVFAIL');
    return records
      .map((record) => record.split(' '))
      .filter(([owner]) => owner === name)
      .map(([, flags, tag = '', ...value]) => ({ flags: Number(flags), tag, value: value.join(' ') }));
  });
}

const OURS = 'example.com 0 issue ca.test';
const THEIRS = 'example.com 0 issue other.test';

it.each([
  ['no records', 'www.example.com', [], 'authorized'],
  ["a parent's records", 'a.b.example.com', [THEIRS], 'unauthorized'],
  ['records of the top-level domain', 'example.com', ['com 0 issue other.test'], 'unauthorized'],
  ['the nearest set alone', 'www.example.com', [THEIRS, 'www.example.com 0 iodef mailto:a@example.com'], 'authorized'],
  ['records that add up', 'example.com', ['example.com 0 issue ;', THEIRS, OURS], 'authorized'],
  ['an empty domain', 'example.com', ['example.com 0 issue ;'], 'unauthorized'],
  ['parameters and capitals', 'example.com', [THEIRS, 'example.com 0 ISSUE  CA.test ; accounturi=x'], 'authorized'],
  ['issuewild over issue', '*.example.com', [OURS, 'example.com 0 issuewild ;'], 'unauthorized'],
  ['issue for a wildcard without issuewild', '*.example.com', [THEIRS], 'unauthorized'],
  ['issuewild for a plain name', 'example.com', ['example.com 0 issuewild ;'], 'authorized'],
  ['an unknown critical tag', 'example.com', [OURS, 'example.com 128 future x'], 'unauthorized'],
  ['an unknown tag that is not critical', 'example.com', [OURS, 'example.com 1 future x'], 'authorized'],
  ['one bad name among good ones', 'example.org example.com', [THEIRS], 'unauthorized'],
  ['a failed look-up on the way up', 'a.broken.example.com', [OURS], 'unknown'],
  ['a failed look-up beside a violation', 'broken.example.com example.com', [THEIRS], 'unauthorized'],
  ['a name that DNS cannot hold', 'a..example.com', [OURS], 'unknown'],
  ['too many names', 'example.com '.repeat(MAX_NAMES_CHECKED + 1).trim(), [OURS], 'unknown'],
])('judges %s', async (_, names, records, status) => {
  expect((await verdict(names, records)).status).toBe(status);
});

it('is unknown for a CA without a known domain, unless the records settle it for every CA', async () => {
  expect(await verdict('example.com', [THEIRS], [])).toEqual({
    status: 'unknown',
    reason: expect.stringContaining('spec.caa.issuers'),
  });
  expect((await verdict('example.com', ['example.com 0 issue ;'], [])).status).toBe('unauthorized');
  expect((await verdict('example.com', [], [])).status).toBe('authorized');
});

it("takes a CA's domains from the monitor, then from Cert Spotter, then from the table", () => {
  const issuer = 'CN=Go Daddy G2, O=GoDaddy.com, Inc., C=US';
  expect(caaDomainsOf(issuer)).toContain('godaddy.com');
  expect(caaDomainsOf(issuer, ['Told.test'])).toEqual(['told.test']);
  expect(caaDomainsOf(issuer, ['told.test'], [{ organization: 'godaddy.com, inc.', domains: ['own.test'] }])).toEqual([
    'own.test',
  ]);
  expect(caaDomainsOf("CN=Let's Encrypt, O=Nobody")).toEqual([]);
});
