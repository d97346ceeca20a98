// How waiting alerts are made into batches and summaries.
import type { DeliveryOptions } from '../../store/alerts/deliveries.ts';

export interface Member {
  id: number;
  queuedAt: number;
  templateId?: string;
}

export interface Digest {
  options: DeliveryOptions;
  members: number[];
}

function chunksOf<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** Full batches go at once. The rest goes when the oldest of it has waited for the interval, which is at `dueAt`. */
export function planBatches(
  members: readonly Member[],
  { intervalMs, maxSize }: { intervalMs: number; maxSize: number },
  now: number,
): { digests: Digest[]; dueAt?: number } {
  const chunks = chunksOf(members, maxSize);
  const last = chunks.at(-1) ?? [];
  const dueAt = (last[0]?.queuedAt ?? 0) + intervalMs;
  const mustWait = last.length < maxSize && dueAt > now;
  const digests = (mustWait ? chunks.slice(0, -1) : chunks).map((chunk): Digest => ({
    options: { templateId: chunk[0]?.templateId, digest: { kind: 'batch' } },
    members: chunk.map(({ id }) => id),
  }));
  return { digests, dueAt: mustWait ? dueAt : undefined };
}

/** Groups come in the order of their first alert, each in numbered chunks. */
export function planSummaries(members: readonly (Member & { group: string })[], maxPerMessage: number): Digest[] {
  const groups = new Map<string, { group: string; templateId?: string; ids: number[] }>();
  for (const { id, group, templateId } of members) {
    const key = JSON.stringify([group, templateId]);
    const entry = groups.get(key) ?? { group, templateId, ids: [] };
    entry.ids.push(id);
    groups.set(key, entry);
  }
  return [...groups.values()].flatMap(({ group, templateId, ids }) =>
    chunksOf(ids, maxPerMessage).map((chunk, index, chunks): Digest => ({
      options: {
        templateId,
        digest: { kind: 'summary', group, count: ids.length, chunk: index + 1, chunks: chunks.length },
      },
      members: chunk,
    })),
  );
}
