import { GROUP, type RawObject } from '../api/resource.ts';
import { sameJson } from '../base/json.ts';

function intentOf({ apiVersion, metadata }: RawObject): unknown {
  // An object without a generation, such as a Secret or a Namespace, shows a change only in its version.
  const content = metadata.generation ?? metadata.resourceVersion;
  const annotations = Object.entries(metadata.annotations ?? {}).filter(([name]) => name.startsWith(`${GROUP}/`));
  return [
    apiVersion,
    metadata.uid,
    content,
    metadata.deletionTimestamp,
    metadata.labels,
    Object.fromEntries(annotations),
  ];
}

/** Whether someone changed what the object asks for. The operator's own status and finalizer writes never count. */
export function intentChanged(before: RawObject | undefined, after: RawObject | undefined): boolean {
  return !before || !after || !sameJson(intentOf(before), intentOf(after));
}
