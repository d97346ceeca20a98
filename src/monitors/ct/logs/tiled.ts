// The Static CT API: https://c2sp.org/static-ct-api
import { hash } from 'node:crypto';
import { reasonOf, TransientError } from '../../../base/errors.ts';
import { badReply, fetchBytes, type Network } from '../fetch.ts';
import type { Log } from './list.ts';
import { extend, HASH_BYTES, leafHash, type TreeEdge } from './merkle.ts';
import { PAGE_SIZE, type LogReader } from './reader.ts';
import { ByteReader, readTimestampedEntry, verifyHead, type LogEntry, type TreeHead } from './wire.ts';

const MAX_CHECKPOINT_BYTES = 256 * 1024;
const MAX_TILE_BYTES = 32 * 2 ** 20;
const TOP_LEVEL = 5;
const RFC6962_SIGNATURE = 0x05;
const LEAF_HEADER = Buffer.of(0, 0);
const NOTHING = Buffer.alloc(0);

/** 1234067 is `x001/x234/067`. */
export function tilePath(index: number): string {
  const digits = String(index);
  return digits.padStart(Math.ceil(digits.length / 3) * 3, '0').replace(/\d{3}(?=\d)/g, 'x$&/');
}

export function parseCheckpoint(text: string, key: string): TreeHead {
  const [, origin = '', size, root = '', signatures = ''] = /^(.+)\n(\d{1,15})\n(.{44})\n\n([^]+)$/.exec(text) ?? [];
  if (size === undefined) throw badReply('the log sent something other than a checkpoint');
  const logId = hash('sha256', Buffer.from(key, 'base64'), 'buffer');
  const keyName = Buffer.concat([Buffer.from(`${origin}\n`), Buffer.of(RFC6962_SIGNATURE), logId]);
  const keyId = hash('sha256', keyName, 'buffer').subarray(0, 4);

  // Witnesses, and the log's other keys, sign too.
  for (const line of signatures.split('\n')) {
    const [, name, encoded = ''] = line.split(' ');
    const signature = Buffer.from(encoded, 'base64');
    if (name !== origin || !signature.subarray(0, 4).equals(keyId)) continue;
    const timestamp = new ByteReader(signature.subarray(4)).uint64();
    return verifyHead(
      { size: Number(size), timestamp, root: Buffer.from(root, 'base64') },
      signature.subarray(12),
      key,
    );
  }
  throw new TransientError('BadSignature', "the checkpoint is not signed with the log's key");
}

export function parseDataTile(tile: Buffer): LogEntry[] {
  const reader = new ByteReader(tile);
  const entries: LogEntry[] = [];
  while (!reader.isDone) {
    if (entries.length === PAGE_SIZE) throw badReply(`the log sent a tile of more than ${PAGE_SIZE} entries`);
    const start = reader.offset;
    const entry = readTimestampedEntry(reader);
    const hashed = leafHash(LEAF_HEADER, tile.subarray(start, reader.offset));
    const precertificate = entry.isPrecertificate ? reader.vector(3) : NOTHING;
    reader.vector(2);
    entries.push({ leafHash: hashed, open: () => entry, precertificate: () => precertificate });
  }
  return entries;
}

export function tiledReader(log: Log, network: Network, signal: AbortSignal): LogReader {
  const get = (path: string, maxBytes: number): Promise<Buffer> =>
    fetchBytes(network, { url: `${log.url}/${path}`, maxBytes, signal });

  async function tile(level: number | 'data', index: number, width: number): Promise<Buffer> {
    const path = `tile/${level}/${tilePath(index)}`;
    try {
      if (width < PAGE_SIZE) return await get(`${path}.p/${width}`, MAX_TILE_BYTES);
    } catch (error) {
      // A partial tile may go once the full one exists, and some buckets answer 403 for what they lack.
      if (!['NotFound', 'Unauthorized'].includes(reasonOf(error))) throw error;
    }
    return get(path, MAX_TILE_BYTES);
  }

  return {
    head: async () => parseCheckpoint((await get('checkpoint', MAX_CHECKPOINT_BYTES)).toString(), log.key),
    async edge(size) {
      let tree: TreeEdge = { size: 0, edge: [] };
      for (let level = TOP_LEVEL; level >= 0; level--) {
        const span = PAGE_SIZE ** level;
        const nodes = Math.floor(size / span);
        const width = nodes % PAGE_SIZE;
        if (width === 0) continue;
        const reader = new ByteReader(await tile(level, Math.floor(nodes / PAGE_SIZE), width));
        tree = extend(
          tree,
          Array.from({ length: width }, () => reader.take(HASH_BYTES).toString('base64')),
          span,
        );
      }
      return tree;
    },
    async entries(start, size) {
      const index = Math.floor(start / PAGE_SIZE);
      const width = Math.min(PAGE_SIZE, size - index * PAGE_SIZE);
      const entries = parseDataTile(await tile('data', index, width));
      if (entries.length < width) throw badReply(`tile ${index} has ${entries.length} entries instead of ${width}`);
      return entries.slice(start % PAGE_SIZE, width);
    },
  };
}
