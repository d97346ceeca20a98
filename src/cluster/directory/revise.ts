// How a stored object changes when its manifest does. Each function returns the record itself if nothing changes.
import { API_VERSION, keyOf } from '../../api/resource.ts';
import { rfc3339 } from '../../base/clock.ts';
import { digest, sameJson } from '../../base/json.ts';
import type { Manifest } from './admission.ts';
import type { ObjectRecord } from './records.ts';

/** As with `kubectl apply`, an annotation that a command set stays until the file changes that same one. */
function mergeAnnotations(
  current: ObjectRecord | undefined,
  declared: Record<string, string> = {},
): Record<string, string> {
  const before = current?.declared ?? {};
  const kept = Object.entries(current?.object.metadata.annotations ?? {}).filter(
    ([name]) => before[name] === declared[name],
  );
  return { ...declared, ...Object.fromEntries(kept) };
}

export function revise(
  current: ObjectRecord | undefined,
  manifest: Omit<Manifest, 'problems'> & { file: string },
  now: number,
): ObjectRecord {
  const { object: given, data, file } = manifest;
  const {
    resourceVersion = '',
    generation = 0,
    creationTimestamp = rfc3339(now),
    finalizers,
  } = { ...current?.object.metadata };
  const isSameSpec = current !== undefined && sameJson([current.object.spec, current.data], [given.spec, data]);
  const object = {
    ...given,
    metadata: {
      ...given.metadata,
      annotations: mergeAnnotations(current, given.metadata.annotations),
      // Fixed by the name, so that an object is still itself after the database is lost.
      uid: digest([given.kind, keyOf(given.metadata)]),
      generation: isSameSpec ? generation : generation + 1,
      resourceVersion,
      creationTimestamp,
      finalizers,
    },
    status: current?.object.status ?? (given.apiVersion === API_VERSION ? { observedGeneration: -1 } : undefined),
  };
  const declared = given.metadata.annotations;
  return current && sameJson([current.object, current.file, current.declared], [object, file, declared])
    ? current
    : { object, file, declared, data };
}

export function withMetadata(record: ObjectRecord, change: Partial<ObjectRecord['object']['metadata']>): ObjectRecord {
  return { ...record, object: { ...record.object, metadata: { ...record.object.metadata, ...change } } };
}

/** Undefined if nothing holds the object back. */
export function markDeleted(record: ObjectRecord, now: number): ObjectRecord | undefined {
  const { finalizers = [], deletionTimestamp } = record.object.metadata;
  if (finalizers.length === 0) return undefined;
  return deletionTimestamp ? record : withMetadata(record, { deletionTimestamp: rfc3339(now) });
}
