import { z } from 'zod';
import { fetchJson, type Network } from '../fetch.ts';
import type { Log } from './list.ts';
import { extend, leafHash } from './merkle.ts';
import { PAGE_SIZE, type LogReader } from './reader.ts';
import { ByteReader, readTimestampedEntry, verifyHead, type LogEntry } from './wire.ts';

const signedHead = z.object({
  tree_size: z.int().min(0),
  timestamp: z.int().min(0),
  sha256_root_hash: z.string(),
  tree_head_signature: z.string(),
});
const element = z.object({ leaf_input: z.string(), extra_data: z.string().catch('') });
const page = z.object({ entries: z.array(z.unknown()).min(1).max(PAGE_SIZE).pipe(z.array(element)) });
const proof = z.object({ audit_path: z.array(z.string().max(44)).max(64).nullable() });

const bytesOf = (base64: string): Buffer => Buffer.from(base64, 'base64');

export function entryOf({ leaf_input, extra_data }: z.output<typeof element>): LogEntry {
  const leaf = bytesOf(leaf_input);
  return {
    leafHash: leafHash(leaf),
    open: () => readTimestampedEntry(new ByteReader(leaf.subarray(2))),
    precertificate: () => new ByteReader(bytesOf(extra_data)).vector(3),
  };
}

export function rfc6962Reader(log: Log, network: Network, signal: AbortSignal): LogReader {
  const get = <T>(path: string, schema: z.ZodType<T>): Promise<T> =>
    fetchJson(network, { url: `${log.url}/ct/v1/${path}`, signal }, schema);

  async function entries(start: number, size: number): Promise<LogEntry[]> {
    const end = Math.min(start + PAGE_SIZE, size);
    const reply = await get(`get-entries?start=${start}&end=${end - 1}`, page);
    return reply.entries.slice(0, end - start).map(entryOf);
  }

  return {
    entries,
    async head() {
      const { tree_size: size, timestamp, sha256_root_hash, tree_head_signature } = await get('get-sth', signedHead);
      return verifyHead({ size, timestamp, root: bytesOf(sha256_root_hash) }, bytesOf(tree_head_signature), log.key);
    },
    async edge(size) {
      const [last] = size === 0 ? [] : await entries(size - 1, size);
      if (!last) return { size: 0, edge: [] };
      // The audit path of the last leaf is the edge of the tree without it, from the smallest subtree up.
      const hash = encodeURIComponent(last.leafHash);
      const { audit_path: path } = await get(`get-proof-by-hash?hash=${hash}&tree_size=${size}`, proof);
      return extend({ size: size - 1, edge: (path ?? []).reverse() }, [last.leafHash]);
    },
  };
}
