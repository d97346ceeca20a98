import { PermanentError } from './errors.ts';

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 shows as a zero beside the first ASCII character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/**
 * Every file that a user brings is read through here: UTF-8 or UTF-16, with or without a byte-order mark, and with
 * any line ending. A legacy code page is refused, since it cannot be told from another.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true })
      .decode(bytes)
      .replace(/^\uFEFF+/, '')
      .replace(/\r\n?/g, '\n');
  } catch (cause) {
    const [before = ''] = new TextDecoder(encoding).decode(bytes).split('\uFFFD', 1);
    const line = before.split('\n').length;
    throw new PermanentError(
      'BadEncoding',
      `line ${line} is not valid ${encoding.toUpperCase()}; save the file as UTF-8`,
      { cause },
    );
  }
}
