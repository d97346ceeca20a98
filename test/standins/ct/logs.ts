// CT logs of both kinds, and their list. The tree is worked out by the recursive definitions of RFC 6962, section 2.1.
import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import type { Issued } from './certificates.ts';
import { serve, type Reply } from './server.ts';

const sha256 = (...parts: Buffer[]) => createHash('sha256').update(Buffer.concat(parts)).digest();
const uint = (value: number, bytes: number) => Buffer.from(value.toString(16).padStart(2 * bytes, '0'), 'hex');
const vector = (bytes: number, body: Buffer) => Buffer.concat([uint(body.length, bytes), body]);
const half = (count: number) => 2 ** Math.ceil(Math.log2(count) - 1);

export type TestLog = Awaited<ReturnType<typeof startLog>>;

export interface LogOptions {
  name?: string;
  /** The most entries in one reply of an RFC 6962 log. Replies also end at a multiple of it, as Google's do. */
  pageSize?: number;
  keyType?: 'ec' | 'rsa';
}

export async function startLog(
  type: 'rfc6962' | 'tiled',
  { name = type, pageSize = 32, keyType = 'ec' }: LogOptions = {},
) {
  const keys =
    keyType === 'ec'
      ? generateKeyPairSync('ec', { namedCurve: 'P-256' })
      : generateKeyPairSync('rsa', { modulusLength: 2048 });
  const key = keys.publicKey.export({ type: 'spki', format: 'der' });
  const entries: { issued: Issued; isPrecertificate: boolean; loggedAt: number }[] = [];
  const hashes: Buffer[] = [];
  const subtrees = new Map<string, Buffer>();
  const publishedSizes = new Set<number>();

  function timestamped(index: number) {
    const { issued, isPrecertificate, loggedAt } = entries[index]!;
    const body = isPrecertificate
      ? [uint(1, 2), sha256(issued.publicKey), vector(3, issued.tbs)]
      : [uint(0, 2), vector(3, issued.certificate)];
    const extensions = type === 'tiled' ? Buffer.concat([uint(0, 1), vector(2, uint(index, 5))]) : Buffer.of();
    return Buffer.concat([uint(loggedAt, 8), ...body, vector(2, extensions)]);
  }
  const leaf = (index: number) => Buffer.concat([uint(0, 2), timestamped(index)]);
  const submitted = (index: number) =>
    entries[index]!.isPrecertificate ? [vector(3, entries[index]!.issued.precertificate)] : [];
  const range = (from: number, to: number) => Array.from({ length: to - from }, (_, offset) => from + offset);

  function root(from: number, to: number): Buffer {
    if (to - from <= 1) return to === from ? sha256() : hashes[from]!;
    const middle = from + half(to - from);
    const node = subtrees.get(`${from}-${to}`) ?? sha256(uint(1, 1), root(from, middle), root(middle, to));
    if (to - from >= 256) subtrees.set(`${from}-${to}`, node);
    return node;
  }

  function auditPath(index: number, from: number, to: number): Buffer[] {
    if (to - from === 1) return [];
    const middle = from + half(to - from);
    return index < middle
      ? [...auditPath(index, from, middle), root(middle, to)]
      : [...auditPath(index, middle, to), root(from, middle)];
  }

  function signedHead() {
    const head = { size: hashes.length, timestamp: Date.now(), root: root(0, hashes.length) };
    const signature = sign(
      'sha256',
      Buffer.concat([uint(1, 2), uint(head.timestamp, 8), uint(head.size, 8), head.root]),
      keys.privateKey,
    );
    publishedSizes.add(head.size);
    return { ...head, signature: Buffer.concat([Buffer.of(4, keyType === 'ec' ? 3 : 1), vector(2, signature)]) };
  }

  function classic({ pathname, searchParams: query }: URL): Reply {
    const number = (field: string) => (/^\d+$/.test(query.get(field) ?? '') ? Number(query.get(field)) : NaN);
    if (pathname === '/ct/v1/get-sth') {
      const { size, timestamp, root, signature } = signedHead();
      const [sha256_root_hash, tree_head_signature] = [root.toString('base64'), signature.toString('base64')];
      return { body: { tree_size: size, timestamp, sha256_root_hash, tree_head_signature } };
    }
    if (pathname === '/ct/v1/get-entries') {
      const [start, end] = [number('start'), number('end')];
      if (!(start <= end && start < hashes.length)) return { status: 400 };
      const page = range(start, Math.min(end + 1, hashes.length, start - (start % pageSize) + pageSize)).map(
        (index) => ({
          leaf_input: leaf(index).toString('base64'),
          extra_data: Buffer.concat([
            ...submitted(index),
            vector(3, vector(3, entries[index]!.issued.certificate)),
          ]).toString('base64'),
        }),
      );
      return { body: { entries: page } };
    }
    if (pathname !== '/ct/v1/get-proof-by-hash') return { status: 404 };
    const size = number('tree_size');
    const index = hashes.findIndex((hash) => hash.toString('base64') === query.get('hash'));
    if (index < 0 || !(index < size && size <= hashes.length)) return { status: 400 };
    return {
      body: { leaf_index: index, audit_path: auditPath(index, 0, size).map((node) => node.toString('base64')) },
    };
  }

  function checkpoint() {
    const { size, timestamp, root, signature } = signedHead();
    const origin = site.url.replace('http://', '');
    const keyId = sha256(Buffer.from(`${origin}\n\x05`), sha256(key)).subarray(0, 4);
    const own = Buffer.concat([keyId, uint(timestamp, 8), signature]).toString('base64');
    const unknown = Buffer.alloc(68, 7).toString('base64');
    return `${origin}\n${size}\n${root.toString('base64')}\n\n— witness.test ${unknown}\n— ${origin} ${unknown}\n— ${origin} ${own}\n`;
  }

  function tiled({ pathname }: URL): Reply {
    if (pathname === '/checkpoint') return { body: checkpoint() };
    const [, level, path, partial] =
      /^\/tile\/(data|[0-5])\/((?:x\d{3}\/)*\d{3})(?:\.p\/([1-9]\d*))?$/.exec(pathname) ?? [];
    if (!path) return { status: 404 };
    const span = level === 'data' ? 1 : 256 ** Number(level);
    const first = Number(path.replace(/\D/g, '')) * 256;
    const end = first + Number(partial ?? 256);
    const isFull = (first + 256) * span <= hashes.length;
    // A partial tile exists only for a size that was published, and goes once the full one is there.
    const exists = partial ? !isFull && [...publishedSizes].some((size) => Math.floor(size / span) === end) : isFull;
    if (!exists) return { status: 404 };
    if (level !== 'data')
      return { body: Buffer.concat(range(first, end).map((node) => root(node * span, (node + 1) * span))) };
    const leaves = range(first, end).flatMap((index) => [
      timestamped(index),
      ...submitted(index),
      vector(2, sha256(key)),
    ]);
    return { headers: { 'content-encoding': 'gzip' }, body: gzipSync(Buffer.concat(leaves), { level: 1 }) };
  }

  const site = await serve(type === 'tiled' ? tiled : classic);
  const urls =
    type === 'tiled' ? { submission_url: `${site.url}/`, monitoring_url: `${site.url}/` } : { url: `${site.url}/` };
  return Object.assign(site, {
    type,
    /** Its entry in the log list, which a test may change. */
    listed: {
      description: name,
      log_id: sha256(key).toString('base64'),
      key: key.toString('base64'),
      ...urls,
      mmd: 60,
      state: { usable: { timestamp: '2025-01-01T00:00:00Z' } } as object,
      temporal_interval: { start_inclusive: '2025-01-01T00:00:00Z', end_exclusive: '2125-01-01T00:00:00Z' },
    },
    add(issued: Issued, form: 'precertificate' | 'certificate' = 'precertificate') {
      // Distinct times keep the leaves distinct when one certificate is used as filler.
      const loggedAt = Math.max(Date.now(), (entries.at(-1)?.loggedAt ?? 0) + 1);
      entries.push({ issued, isPrecertificate: form === 'precertificate', loggedAt });
      hashes.push(sha256(uint(0, 1), leaf(hashes.length)));
      return issued;
    },
    /** Serves another certificate at this place than the tree holds, as a dishonest log or mirror would. */
    swap: (index: number, issued: Issued) => void (entries[index]!.issued = issued),
  });
}

export async function startLogList(logs: TestLog[]) {
  const listed = (type: string) => logs.filter((log) => log.type === type).map((log) => log.listed);
  const site = await serve(({ pathname }) => {
    const operator = { name: 'Test', email: ['ct@example.com'], logs: listed('rfc6962'), tiled_logs: listed('tiled') };
    const body = { version: '1.0', log_list_timestamp: new Date().toISOString(), operators: [operator] };
    return pathname === '/log_list.json' ? { body } : { status: 404 };
  });
  return Object.assign(site, { listUrl: `${site.url}/log_list.json` });
}
