import { createReadStream } from 'node:fs';
import { decodeText } from './decode.ts';
import { codeOf, messageOf, PermanentError } from './errors.ts';

export const MAX_FILE_BYTES = 64 * 1024 * 1024;

const FILE_ERRORS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'this is a folder; name a file',
};

export function describeFileError(error: unknown): string {
  return FILE_ERRORS[codeOf(error) ?? ''] ?? messageOf(error);
}

/** Reads a user's text file, or standard input for `-`. The error starts with the path. */
export async function readTextFile(path: string): Promise<string> {
  try {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of (path === '-' ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_FILE_BYTES) throw new Error(`larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB; split it`);
      chunks.push(chunk);
    }
    return decodeText(Buffer.concat(chunks));
  } catch (cause) {
    throw new PermanentError('UnreadableFile', `${path}: ${describeFileError(cause)}`, { cause });
  }
}
