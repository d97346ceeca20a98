import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Semaphore, withDeadline } from '../../src/base/async.ts';
import { sleep, systemClock } from '../../src/base/clock.ts';
import { decodeText } from '../../src/base/decode.ts';
import { durationMs } from '../../src/base/duration.ts';
import { messageOf } from '../../src/base/errors.ts';
import { canonicalJson, digest, sameJson } from '../../src/base/json.ts';
import { parseJsonc } from '../../src/base/jsonc.ts';
import { createLogger } from '../../src/base/log.ts';
import { truncate } from '../../src/base/text.ts';
import { FakeClock } from '../support/fake-clock.ts';

describe('reading text', () => {
  const text = 'name: Zürich 東京\nnext: 1\n';
  const utf16 = (input: string) => Buffer.from(input, 'utf16le');

  it.each([
    ['UTF-8 with a BOM', Buffer.from(`\uFEFF${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['UTF-16LE', utf16(`\uFEFF${text}`)],
    ['UTF-16BE', utf16(`\uFEFF${text}`).swap16()],
    ['UTF-16LE without a BOM', utf16(text)],
    ['UTF-16BE without a BOM', utf16(text).swap16()],
  ])('reads %s like a clean file', (_name, bytes) => {
    expect(decodeText(bytes)).toBe(text);
  });

  it('refuses a legacy code page, and names the line', () => {
    expect(() => decodeText(Buffer.from('a: 1\nname: Zürich', 'latin1'))).toThrow(
      'line 2 is not valid UTF-8; save the file as UTF-8',
    );
  });

  it('reads JSON with comments and trailing commas, and places its errors', () => {
    expect(parseJsonc('// note\n{"a": [1, /* two */ 2,],}')).toEqual({ a: [1, 2] });
    expect(() => parseJsonc('{\n  "a": 1\n  "b": 2}')).toThrow('line 3, column 3 is not valid JSON: comma expected');
    expect(() => parseJsonc('['.repeat(100_000))).toThrow('nested too deeply');
  });
});

describe('credentials', () => {
  it.each([
    'POST https://discord.com/api/webhooks/123/s3cret-s3cret-s3cret failed',
    'GET /api/humans/one/https%3A%2F%2Fdiscord.com%2Fapi%2Fwebhooks%2F123%2Fs3cret-s3cret-s3cret',
    'https://api.telegram.org/bot123:s3cret/sendMessage',
    'postgres://belfry:s3cret@db/belfry',
    'Authorization: Bearer s3cret.s3cret.s3cret.s3cret',
    'https://example.com/list?token=s3cret&page=2',
  ])('are cut from %s', (message) => {
    expect(messageOf(new Error(message))).toMatch(/^(?!.*s3cret).*\[redacted\]/);
  });

  it('stay out of the log when a library hangs them on an error', () => {
    const lines: string[] = [];
    const error = Object.assign(new Error('refused'), { request: { token: 's3cret' } });
    createLogger('info', { write: (line) => lines.push(line) }).error({ err: error }, 'failed');
    expect(JSON.parse(lines[0]!)).toMatchObject({ level: 'error', msg: 'failed', err: { message: 'refused' } });
    expect(lines[0]).not.toContain('s3cret');
  });
});

describe('time', () => {
  it('reads durations', () => {
    expect(['1h30m', '1.5s', '250ms', '7d'].map(durationMs)).toEqual([5_400_000, 1500, 250, 604_800_000]);
    expect(() => durationMs('10')).toThrow('write it like 30s');
  });

  it('does not fire a month-long timer at once', async () => {
    const fired: string[] = [];
    const cancel = systemClock.after(40 * 86_400_000, () => fired.push('month'));
    await sleep(systemClock, 10);
    cancel();
    expect(fired).toEqual([]);
  });

  it('aborts work at its deadline, and not before', async () => {
    const clock = new FakeClock();
    let seen!: AbortSignal;
    const work = withDeadline({ clock, timeoutMs: 1000 }, (signal) => sleep(clock, 5000, (seen = signal)));
    await clock.advance(999);
    expect(seen.aborted).toBe(false);
    await clock.advance(1);
    await work;
    expect(seen.reason.reason).toBe('Timeout');
  });
});

it('runs no more than a semaphore allows, also after failures', async () => {
  const semaphore = new Semaphore(2);
  let running = 0;
  let most = 0;
  const work = async () => {
    most = Math.max(most, ++running);
    await new Promise(setImmediate);
    running--;
    throw new Error('failed');
  };
  const results = await Promise.allSettled(Array.from({ length: 9 }, () => semaphore.run(work)));
  expect([most, results.length]).toEqual([2, 9]);
});

it('digests equal values alike, whatever the order of their keys', () => {
  expect(digest({ a: 1, b: { c: [1, 2], d: undefined } })).toBe(digest({ b: { c: [1, 2] }, a: 1 }));
  expect(digest([1, 2])).not.toBe(digest([2, 1]));
});

it('cuts text to its limit without splitting a character', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.nat(20), (text, max) => {
      const cut = truncate(text, max);
      expect(cut.length).toBeLessThanOrEqual(max);
      expect(Buffer.from(cut).toString()).toBe(cut);
    }),
    { seed: 1 },
  );
});

it('takes two values for the same exactly when their canonical JSON is', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(undefined, null, 0, Number.NaN, '0', new Date(0), new Date(1)),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom('a', 'b', 'constructor'), tie('value'), { maxKeys: 2 }),
    ),
  }));
  fc.assert(
    fc.property(value, value, (a, b) => sameJson(a, b) === (canonicalJson(a) === canonicalJson(b))),
    { seed: 1, numRuns: 3000 },
  );
  expect(sameJson({ a: 1, b: [{ c: undefined }] }, { b: [{}], a: 1 })).toBe(true);
});
