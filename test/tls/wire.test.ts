import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BelfryError } from '../../src/base/errors.ts';
import { uints, vector } from '../../src/monitors/tls/wire/bytes.ts';
import { FlightReader, type Reader } from '../../src/monitors/tls/wire/flight.ts';
import { groupName } from '../../src/monitors/tls/wire/groups.ts';
import { clientHello } from '../../src/monitors/tls/wire/hello.ts';
import { Ssl2Reader } from '../../src/monitors/tls/wire/ssl2.ts';
import { suiteName } from '../../src/monitors/tls/wire/suites.ts';
import { readCertificate } from '../../src/monitors/tls/x509/certificate.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';
import { alert, flightOf, message, pki, rawServer, readHello, record } from './fixtures.ts';
import { scannerFor } from './scanning.ts';

const seeded = { seed: 5, numRuns: 200 };
const leaf = pki.issue({ ocsp: 'http://ocsp.example.test', scts: [{ logId: Buffer.alloc(32), time: 1 }] });
const chain = [leaf.der, pki.intermediate.der];
const DHE_RSA_AES_128_GCM = 0x9e;
const messages = flightOf(
  0x0303,
  DHE_RSA_AES_128_GCM,
  chain,
  message(12, vector(2, Buffer.alloc(128, 0xff))),
  message(13),
);

const cuts = fc.array(fc.nat(), { maxLength: 40 });
function cut(bytes: Buffer, places: number[]) {
  const ends = [...new Set([...places.map((place) => 1 + (place % bytes.length)), bytes.length])].sort((a, b) => a - b);
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

const damage = (bytes: Buffer) =>
  fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 }).map((changes) => {
    const copy = Buffer.from(bytes);
    for (const [at, value] of changes) copy[at] = value;
    return copy;
  });

function expectOnlyOwnErrors(work: () => unknown) {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(BelfryError);
  }
}

describe("the reader of a server's flight", () => {
  it('reads the same however messages are cut into records, and records into packets', () => {
    fc.assert(
      fc.property(cuts, cuts, (intoRecords, intoPackets) => {
        const stream = Buffer.concat([alert(112, 1), ...cut(messages, intoRecords).map((part) => record(22, part))]);
        const reader = new FlightReader();
        for (const packet of cut(stream, intoPackets)) reader.push(packet);
        expect({ ...reader.flight, chain: reader.flight.chain.map((der) => der.toString('hex')) }).toEqual({
          hello: { version: 'TLSv1.2', suite: DHE_RSA_AES_128_GCM, isCompressed: false, extensions: [] },
          chain: chain.map((der) => der.toString('hex')),
          dhBits: 1024,
          certificateRequested: true,
          stapled: false,
          isOver: true,
        });
      }),
      seeded,
    );
  });

  it('never takes a truncated flight for a whole one', () => {
    const stream = record(22, messages);
    fc.assert(
      fc.property(fc.nat(messages.length - 1), (length) => {
        for (const bytes of [stream.subarray(0, length), record(22, messages.subarray(0, length))]) {
          const reader = new FlightReader();
          reader.push(bytes);
          expect(reader.flight.isOver).toBe(false);
        }
      }),
      seeded,
    );
  });

  it('meets random and damaged replies with nothing but its own errors', () => {
    const noise = fc.uint8Array({ maxLength: 300 }).map((bytes) => Buffer.from(bytes));
    const replies = fc.oneof(
      noise,
      fc.tuple(fc.integer({ min: 20, max: 23 }), noise).map(([type, body]) => record(type, body)),
      fc.tuple(fc.constantFrom(2, 11, 12), noise).map(([type, body]) => record(22, message(type, body))),
      noise.map((body) => Buffer.concat([uints(2, [0x8001 + body.length]), Buffer.of(4), body])),
      damage(record(22, flightOf(0x0303, 0xc02f, [], message(12, Buffer.of(3, 0, 29))))),
    );
    fc.assert(
      fc.property(replies, (reply) => {
        const readers: Reader[] = [new FlightReader(), new FlightReader(Buffer.alloc(32)), new Ssl2Reader()];
        for (const reader of readers) expectOnlyOwnErrors(() => reader.push(reply));
      }),
      { ...seeded, numRuns: 1000 },
    );
  });

  it('meets damaged certificates with nothing but its own errors', () => {
    fc.assert(
      fc.property(damage(leaf.der), (der) => expectOnlyOwnErrors(() => readCertificate(der))),
      { ...seeded, numRuns: 1000 },
    );
  });

  it.each([
    ['warnings', alert(112, 1)],
    ['empty records', record(22, Buffer.alloc(0))],
    ['one huge message', record(22, Buffer.alloc(16_000, 2))],
  ])('gives up on endless %s', async (_, unit) => {
    const chunk = Buffer.concat(Array(Math.ceil(64_000 / unit.length)).fill(unit));
    const { port } = await rawServer((socket) => {
      const pour = () => socket.write(chunk, (error) => error ?? setImmediate(pour));
      pour();
    });
    const { data } = await scannerFor().one({ port });
    expect(data.error_reason).toMatch(/^(ReplyTooLarge|HandshakeFailed)$/);
  });

  it('gives up on a reply that drips for ever', async () => {
    const { port } = await rawServer((socket) => {
      socket.write(Buffer.of(22, 3, 3, 0x3f, 0xff));
      const drip = setInterval(() => socket.write('x'), 5);
      socket.on('close', () => clearInterval(drip)).resume();
    });
    const { data } = await scannerFor().one({ port, timeout: '100ms' });
    expect(data).toMatchObject({ error_reason: 'Timeout', error: expect.stringContaining('waiting for the server') });
  });
});

describe('a ClientHello', () => {
  it('offers what it was told to, and never has a size that old load balancers hang on', () => {
    const suites = fc.uniqueArray(fc.integer({ min: 0x100, max: 0xffff }), {
      minLength: 1,
      maxLength: 200,
      size: 'max',
    });
    fc.assert(
      fc.property(
        fc.constantFrom('TLSv1', 'TLSv1.2', 'TLSv1.3'),
        suites,
        fc.nat(200),
        (version, offered, nameLength) => {
          const bytes = clientHello({ version, suites: offered, groups: [23] }, 'a'.repeat(nameLength));
          expect(bytes.length - 5 < 256 || bytes.length - 5 >= 512).toBe(true);
          expect(readHello(bytes).suites).toEqual([...offered, 0x00ff]);
          expect(readHello(bytes).extensions.has(0)).toBe(nameLength > 0);
        },
      ),
      seeded,
    );
  });
});

describe.skipIf(lacksSamples())("IANA's registries", () => {
  const rowsOf = (file: string): string[][] =>
    parse(readFileSync(sample('tls', file)), { from: 2, relax_column_count: true });

  it('name every suite as we do', () => {
    const suites = rowsOf('iana-cipher-suites.csv').filter(([, name]) => /^TLS_(?!NULL|.*SCSV)/.test(name!));
    expect(suites.length).toBeGreaterThan(340);
    for (const [value = '', name] of suites) expect(suiteName(Number(value.replace(',0x', '')))).toBe(name);
  });

  it('name every group as we do, but for the five with everyday names', () => {
    const groups = rowsOf('iana-supported-groups.csv').filter(([, name]) => /^(?!Res|Unass|arbitrary)/.test(name!));
    const renamed = groups.filter(([value, name]) => groupName(Number(value)) !== name);
    expect(renamed.map(([value]) => groupName(Number(value)))).toEqual(['P-256', 'P-384', 'P-521', 'X25519', 'X448']);
  });
});
