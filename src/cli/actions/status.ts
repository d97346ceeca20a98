import { findKind, KINDS } from '../../api/kinds.ts';
import type { CommonStatus, RawObject } from '../../api/resource.ts';
import { systemClock } from '../../base/clock.ts';
import { formatAge } from '../../base/duration.ts';
import { PermanentError } from '../../base/errors.ts';
import { findCondition } from '../../runtime/conditions.ts';
import { stateOf } from '../../runtime/resource-metrics.ts';
import type { OutputOptions, TargetOptions } from '../options.ts';
import { formatTable, paint, plain, print, printJson } from '../output.ts';
import { withClient } from '../target.ts';

export interface StatusOptions extends TargetOptions, OutputOptions {
  allNamespaces?: boolean;
}

const COLOURS = { ready: 'green', suspended: 'dim', reconciling: 'yellow', stalled: 'red' } as const;

function rowOf(object: RawObject, now: number): string[] {
  const { namespace, name, creationTimestamp } = object.metadata;
  const ready = findCondition(object.status as CommonStatus | undefined, 'Ready');
  return [
    namespace,
    object.kind,
    name,
    paint(COLOURS[stateOf(object)], ready?.status ?? 'Unknown'),
    creationTimestamp ? formatAge(now - Date.parse(creationTimestamp)) : '',
    plain(ready?.message ?? 'Waiting for the operator'),
  ];
}

export async function status(
  kindName: string | undefined,
  name: string | undefined,
  options: StatusOptions,
): Promise<void> {
  const kind = kindName === undefined ? undefined : findKind(kindName);
  if (kindName !== undefined && !kind)
    throw new PermanentError(
      'BadFlag',
      `unknown kind "${kindName}"; use one of ${KINDS.map(({ plural }) => plural).join(', ')}`,
    );

  const lists = await withClient(options, (client) => {
    const namespace = options.allNamespaces ? undefined : (options.namespace ?? client.defaultNamespace);
    return Promise.all((kind ? [kind] : KINDS).map((type) => client.list(type, namespace)));
  });
  const objects = lists.flat().filter(({ metadata }) => name === undefined || metadata.name === name);
  if (name !== undefined && objects.length === 0)
    throw new PermanentError('NotFound', `there is no ${kind?.kind ?? 'object'} named "${name}"`);

  if (options.output === 'json') printJson(objects);
  else if (objects.length === 0) process.stderr.write('No objects found.\n');
  else
    print(
      formatTable([
        ['NAMESPACE', 'KIND', 'NAME', 'READY', 'AGE', 'STATUS'],
        ...objects.map((object) => rowOf(object, systemClock.now())),
      ]),
    );
}
