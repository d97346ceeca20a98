import { hash, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BelfryError } from '../../src/base/errors.ts';
import { issuanceKey, namesIn, readIssuance } from '../../src/monitors/ct/certificate.ts';
import { FilterIndex, type Filter } from '../../src/monitors/ct/filter.ts';
import { extend, rootOf } from '../../src/monitors/ct/logs/merkle.ts';
import { entryOf } from '../../src/monitors/ct/logs/rfc6962.ts';
import { parseCheckpoint, parseDataTile, tilePath } from '../../src/monitors/ct/logs/tiled.ts';
import { verifyHead } from '../../src/monitors/ct/logs/wire.ts';
import { issue } from '../standins/ct/certificates.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';

const seeded = { seed: 8, numRuns: 300 };

describe('certificates', () => {
  const times = { notBefore: Date.parse('2049-12-31T23:59:59Z'), notAfter: Date.parse('2050-03-01T00:00:00Z') };
  const issued = issue(['WWW.Example.com.', '*.example.com'], {
    commonName: 'old.example.com',
    organization: 'Zoë, Inc.',
    ...times,
  });

  it('are read with their names in one spelling', () => {
    expect(readIssuance(issued.certificate)).toEqual({
      subject: 'CN=old.example.com',
      issuer: 'CN=Test CA, O=Zoë, Inc., C=US',
      serial: issued.serial,
      names: ['www.example.com', '*.example.com', 'old.example.com'],
      sha256: hash('sha256', issued.certificate),
      precertificate: false,
      ...times,
    });
    expect(namesIn(issue([], { commonName: 'Example Inc. Root' }).tbs)).toEqual([]);
  });

  it('have one key in every form, and whoever wrote out the issuer', () => {
    const forms = [
      readIssuance(issued.certificate),
      readIssuance(issued.precertificate),
      readIssuance(issued.tbs, issued.precertificate),
    ];
    expect(forms.map(({ precertificate }) => precertificate)).toEqual([false, true, true]);
    const key = issuanceKey({ issuer: 'C=US, O=Zoë\\, Inc., CN=Test CA', serial: issued.serial });
    expect(forms.map(issuanceKey)).toEqual([key, key, key]);
    expect(issuanceKey({ issuer: 'C=US, O=Other, CN=Test CA', serial: issued.serial })).not.toBe(key);
  });
});

it('parsers answer damaged input with a result or a clear error, never a crash', () => {
  const { certificate } = issue(['a.example.com']);
  const length = Buffer.of(0, certificate.length >> 8, certificate.length & 0xff);
  const tile = Buffer.concat([Buffer.alloc(10), length, certificate, Buffer.alloc(4)]);
  const checkpoint = Buffer.from(`log.test\n5\n${'A'.repeat(43)}=\n\n— log.test ${'A'.repeat(40)}\n`);
  const cases: [Buffer, (bytes: Buffer) => unknown][] = [
    [certificate, readIssuance],
    [tile, (bytes) => parseDataTile(bytes).map((entry) => namesIn(entry.open().der))],
    [checkpoint, (bytes) => parseCheckpoint(bytes.toString(), 'AAAA')],
  ];
  expect(parseDataTile(tile)).toHaveLength(1);
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(
      fc.constantFrom(...cases),
      damage,
      fc.option(fc.nat(500), { nil: undefined, freq: 2 }),
      ([whole, parse], changes, end) => {
        const bytes = Buffer.from(whole);
        for (const [at, value] of changes) bytes[at % bytes.length] = value;
        try {
          parse(bytes.subarray(0, end));
        } catch (error) {
          expect(error).toBeInstanceOf(BelfryError);
        }
      },
    ),
    { ...seeded, numRuns: 2000 },
  );
});

describe('filters', () => {
  it.each([
    ['wide', 'example.com', true],
    ['wide', 'a.b.example.com', true],
    ['wide', '*.example.com', true],
    ['wide', 'badexample.com', false],
    ['wide', 'example.com.evil.org', false],
    ['wide', `${'a.'.repeat(500)}example.com`, true],
    ['exact', 'example.com', true],
    ['exact', 'www.example.com', false],
    ['exact', '*.example.com', false],
  ] as const)('%s example.com against %s is %s', (match, name, expected) => {
    expect(new FilterIndex([{ domain: 'example.com', match }]).match([name]).size).toBe(Number(expected));
  });

  it('agree with the definition for any set of filters', () => {
    const name = fc
      .array(fc.constantFrom('a', 'b', 'ab'), { minLength: 2, maxLength: 4 })
      .map((labels) => labels.join('.'));
    const filter = fc.record<Filter>({ domain: name, match: fc.constantFrom('wide', 'exact') });
    const holds = ({ domain, match }: Filter, seen: string) =>
      seen === domain ||
      seen === `*${domain.slice(domain.indexOf('.'))}` ||
      (match === 'wide' && seen.endsWith(`.${domain}`));
    fc.assert(
      fc.property(
        fc.array(filter),
        fc.uniqueArray(
          fc.oneof(
            name,
            name.map((base) => `*.${base}`),
          ),
        ),
        (filters, names) => {
          const found = new FilterIndex(filters).match(names);
          for (const each of filters) expect(found.get(each) ?? []).toEqual(names.filter((seen) => holds(each, seen)));
        },
      ),
      seeded,
    );
  });
});

it('numbers tiles in groups of three digits', () => {
  expect([0, 67, 1000, 1_234_067].map(tilePath)).toEqual(['000', '067', 'x001/000', 'x001/x234/067']);
});

it('extends a tree of more than 2^32 entries', () => {
  const [left, a, b] = [1, 2, 3].map((fill) => Buffer.alloc(32, fill)) as [Buffer, Buffer, Buffer];
  const node = (...children: Buffer[]) => hash('sha256', Buffer.concat([Buffer.of(1), ...children]), 'buffer');
  const tree = extend({ size: 2 ** 33, edge: [left.toString('base64')] }, [a.toString('base64'), b.toString('base64')]);
  expect([tree.size, rootOf(tree)]).toEqual([2 ** 33 + 2, node(left, node(a, b))]);
});

describe.skipIf(lacksSamples())('real logs', () => {
  const file = (path: string) => readFileSync(sample('ct', path));
  const tile = (path: string) => file(`navigli2025h2/tile/${path}`);

  it('a tile gives exactly its listed names', () => {
    const listed = tile('names/000')
      .toString()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const read = parseDataTile(tile('data/000')).map((entry) => entry.open());
    expect(read.map(({ loggedAt, der }) => [loggedAt, namesIn(der)])).toEqual(
      listed.map(({ Timestamp, DNS }) => [Timestamp, DNS]),
    );
  });

  it.each(['000', '003.p/10'])('tile %s gives its leaf hashes, and the fields that OpenSSL reads', (path) => {
    const entries = parseDataTile(tile(`data/${path}`));
    expect(
      Buffer.concat(entries.map(({ leafHash }) => Buffer.from(leafHash, 'base64'))).equals(tile(`0/${path}`)),
    ).toBe(true);
    for (const entry of entries) {
      const peer = new X509Certificate(entry.precertificate());
      const issuance = readIssuance(entry.open().der, entry.precertificate());
      const serial = BigInt(`0x${peer.serialNumber}`).toString();
      expect(issuance).toMatchObject({ notBefore: Date.parse(peer.validFrom), notAfter: Date.parse(peer.validTo) });
      expect(issuanceKey(issuance)).toBe(issuanceKey({ issuer: peer.issuer.replaceAll('\n', ', '), serial }));
    }
  });

  it('an RFC 6962 entry gives its certificate', () => {
    const { der, isPrecertificate } = entryOf(JSON.parse(file('get-entries-element.json').toString())).open();
    expect(isPrecertificate).toBe(false);
    expect(
      namesIn(der)
        .map((name) => `DNS:${name}`)
        .join(', '),
    ).toBe(new X509Certificate(der).subjectAltName);
  });

  it('a tree head passes with its signature, and not with another size', () => {
    const signed = JSON.parse(file('get-sth.json').toString());
    const head = {
      size: signed.tree_size,
      timestamp: signed.timestamp,
      root: Buffer.from(signed.sha256_root_hash, 'base64'),
    };
    const proof = [Buffer.from(signed.tree_head_signature, 'base64'), file('get-sth-log-key.txt').toString()] as const;
    expect(verifyHead(head, ...proof)).toBe(head);
    expect(() => verifyHead({ ...head, size: head.size + 1 }, ...proof)).toThrow("not signed with the log's key");
  });
});
