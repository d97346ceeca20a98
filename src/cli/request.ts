// How a command asks something of a running operator: annotate an object, then wait for the echo in its status.
import { randomBytes } from 'node:crypto';
import { parseResource } from '../api/parse.ts';
import { keyOf, type Kind, type RawObject, type Resource } from '../api/resource.ts';
import { rfc3339, sleep, systemClock } from '../base/clock.ts';
import { PermanentError, TransientError } from '../base/errors.ts';
import { isObject } from '../base/json.ts';
import { closest } from '../base/text.ts';
import type { ClusterClient } from '../cluster/cluster.ts';
import { findCondition } from '../runtime/conditions.ts';

const POLL_MS = 200;

/** An annotation value that has never been used. */
export function newToken(): string {
  return `${rfc3339(systemClock.now())}-${randomBytes(4).toString('hex')}`;
}

export async function findObject(
  client: ClusterClient,
  kind: Kind,
  { name, namespace = client.defaultNamespace }: { name: string; namespace?: string },
): Promise<RawObject> {
  const objects = await client.list(kind, namespace);
  const [found, ...others] = objects.filter(({ metadata }) => metadata.name === name);
  if (!found) {
    const meant = closest(
      name,
      objects.map(({ metadata }) => metadata.name),
    );
    const where = namespace ? ` in namespace "${namespace}"` : '';
    throw new PermanentError(
      'NotFound',
      `there is no ${kind.kind} named "${name}"${where}${meant ? `; did you mean ${meant}?` : ''}`,
    );
  }
  if (others.length === 0) return found;
  const namespaces = [found, ...others].map(({ metadata }) => metadata.namespace).join(', ');
  throw new PermanentError('Ambiguous', `${kind.kind} "${name}" is in namespaces ${namespaces}; choose one with -n`);
}

export interface Request<Spec, Status, Answer> {
  kind: Kind<Spec, Status>;
  object: RawObject;
  annotations: Record<string, string>;
  /** Undefined until the status echoes the request. */
  answer(resource: Resource<Spec, Status>): Answer | undefined;
  timeoutMs: number;
}

export async function request<Spec, Status, Answer>(
  client: ClusterClient,
  asked: Request<Spec, Status, Answer>,
): Promise<Answer> {
  const { kind, object, annotations, timeoutMs } = asked;
  const subject = `${kind.kind} ${keyOf(object.metadata)}`;
  // An object that is invalid or suspended never answers, and would act on the request long after it was made.
  const { spec } = parseResource(kind, object);
  if (isObject(spec) && spec.suspend === true)
    throw new PermanentError('Suspended', `${subject} is suspended; set spec.suspend to false first`);

  await client.annotate(kind, object.metadata, annotations);
  const deadline = systemClock.monotonic() + timeoutMs;
  for (;;) {
    await sleep(systemClock, POLL_MS);
    const current = await client.get(kind, object.metadata);
    if (!current) throw new PermanentError('NotFound', `${subject} was deleted before it answered`);
    const resource = parseResource(kind, current);
    const answer = asked.answer(resource);
    if (answer !== undefined) return answer;
    if (systemClock.monotonic() < deadline) continue;
    const ready = findCondition(resource.status, 'Ready');
    const hint = ready?.status === 'False' ? ready.message : 'check that the operator is running, or raise --timeout';
    throw new TransientError(
      'Timeout',
      `${subject} has not answered in ${timeoutMs / 1000}s; the request stands: ${hint}`,
    );
  }
}
