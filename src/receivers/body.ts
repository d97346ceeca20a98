// From the bytes of a request to JSON values of bounded size and depth.
import { promisify } from 'node:util';
import { gunzip, inflate } from 'node:zlib';
import { codeOf, PermanentError } from '../base/errors.ts';
import { hasTooManyContainers, MAX_JSON_CONTAINERS } from '../base/json-bounds.ts';
import { parseJsonc } from '../base/jsonc.ts';

export const MAX_BODY_BYTES = 8 * 2 ** 20;
export const MAX_BATCH_ITEMS = 10_000;
export const MAX_ITEM_SIZE = 256 * 2 ** 10;
export const MAX_ITEM_DEPTH = 32;

const DECOMPRESSORS = new Map([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
]);

export async function decompress(body: Buffer, contentEncoding = ''): Promise<Buffer> {
  const encoding = contentEncoding.trim().toLowerCase();
  if (encoding === '' || encoding === 'identity') return body;
  const decompressor = DECOMPRESSORS.get(encoding);
  if (!decompressor) throw new PermanentError('UnknownEncoding', 'Content-Encoding must be gzip, deflate or absent');
  try {
    return await decompressor(body, { maxOutputLength: MAX_BODY_BYTES });
  } catch (cause) {
    throw codeOf(cause) === 'ERR_BUFFER_TOO_LARGE' ? bodyTooLarge() : badBody(`the body is not valid ${encoding}`);
  }
}

export function bodyTooLarge(): PermanentError {
  return new PermanentError('TooLarge', `the body is over ${MAX_BODY_BYTES / 2 ** 20} MiB; send smaller batches`);
}

export function badBody(message: string): PermanentError {
  return new PermanentError('BadBody', message);
}

/** Comments and trailing commas are for what people type. On a large broken body that parser would be slow. */
function parse(text: string): unknown {
  if (text.length <= MAX_ITEM_SIZE) return parseJsonc(text);
  if (hasTooManyContainers(text))
    throw new PermanentError(
      'TooLarge',
      `the body has over ${MAX_JSON_CONTAINERS} objects and lists; send smaller batches`,
    );
  try {
    return JSON.parse(text);
  } catch {
    throw badBody(`the body is not strict JSON, as one over ${MAX_ITEM_SIZE / 2 ** 10} KiB must be`);
  }
}

const LONG_INTEGER = /[:,[]\s*-?\d{16,}(?![.\deE])/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*/g;

/** Integers that a double would round are kept as text, or two 64-bit ids could pass for one. */
export function parseExactly(text: string): unknown {
  const value = parse(text);
  if (!LONG_INTEGER.test(text)) return value;
  const isRounded = (token: string): boolean => /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token));
  return parse(text.replace(STRING_OR_NUMBER, (token) => (isRounded(token) ? `"${token}"` : token)));
}

/** Roughly the length of the value as JSON. */
function sizeOf(value: unknown, depth: number): number {
  if (typeof value === 'string') return value.length + 2;
  if (typeof value !== 'object' || value === null) return 4;
  if (depth > MAX_ITEM_DEPTH) throw badBody(`nested deeper than ${MAX_ITEM_DEPTH} levels`);
  let size = 2;
  if (Array.isArray(value)) for (const part of value) size += sizeOf(part, depth + 1);
  else for (const key in value) size += key.length + sizeOf(value[key as keyof object], depth + 1);
  return size;
}

export function checkLimits(item: unknown): void {
  if (sizeOf(item, 1) > MAX_ITEM_SIZE)
    throw new PermanentError('TooLarge', `larger than ${MAX_ITEM_SIZE / 2 ** 10} KiB; send less in one event`);
}
