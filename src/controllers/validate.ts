import { CONFIG_MAP, SECRET, type RawObject } from '../api/resource.ts';
import { jsonSchemaOf, type JsonSchema } from '../api/schema/openapi.ts';
import { InvalidSpecError, messageOf, type FieldPath, type Problem } from '../base/errors.ts';
import { isObject } from '../base/json.ts';
import { locate, type FileProblem } from '../cluster/directory/manifest.ts';
import { idOf, type Snapshot } from '../cluster/directory/snapshot.ts';
import { MissingReferenceError, References } from '../runtime/references.ts';
import type { Check, CheckContext } from './check.ts';
import { CHECKS } from './checks.ts';

export interface Validation {
  objects: number;
  errors: FileProblem[];
  warnings: FileProblem[];
}

interface Reference {
  path: FieldPath;
  kind: string;
  name: string;
  key?: string;
}

function* referencesIn(schema: JsonSchema | undefined, value: unknown, path: FieldPath): Generator<Reference> {
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* referencesIn(schema?.items, item, [...path, index]);
  } else if (schema && isObject(value)) {
    const kind = schema['x-belfry-ref'];
    if (typeof kind === 'string') yield { path, kind, ...(value as { name: string; key?: string }) };
    for (const [name, field] of Object.entries(schema.properties ?? {}))
      yield* referencesIn(field, value[name], [...path, name]);
  }
}

function brokenReference(
  { path, kind, name, key }: Reference,
  namespace: string,
  snapshot: Snapshot,
): (Problem & { isWarning: boolean }) | undefined {
  const target = snapshot.manifests.get(idOf(kind, { namespace, name }));
  if (target?.data && key !== undefined && !Object.hasOwn(target.data, key)) {
    return {
      path,
      isWarning: false,
      message: `${kind} "${name}" has no key "${key}"; add it, or name one of: ${Object.keys(target.data).join(', ')}`,
    };
  }
  if (target) return undefined;
  const missing = `${kind} "${name}" is not in these files for namespace "${namespace}"`;
  // Secrets are rarely in Git, and ConfigMaps are often generated.
  const isWarning = kind === SECRET.kind || kind === CONFIG_MAP.kind;
  return {
    path,
    isWarning,
    message: `${missing}; ${isWarning ? 'it must exist when the operator runs' : 'add it or correct the name'}`,
  };
}

async function runCheck(check: Check, object: RawObject, context: CheckContext): Promise<readonly Problem[]> {
  try {
    return await check.run(object, context);
  } catch (error) {
    if (error instanceof InvalidSpecError) return error.problems;
    return error instanceof MissingReferenceError ? [] : [{ path: [], message: messageOf(error) }];
  }
}

/** Everything that is wrong with a set of manifests and can be known offline, in the order of the files. */
export async function validate(snapshot: Snapshot, operatorNamespace?: string): Promise<Validation> {
  const result: Validation = { objects: snapshot.manifests.size, errors: [...snapshot.problems], warnings: [] };
  for (const check of CHECKS) {
    const schema = jsonSchemaOf(check.kind.spec);
    for (const manifest of snapshot.manifests.values()) {
      const { object } = manifest;
      if (object.kind !== check.kind.kind || manifest.problems.length > 0) continue;
      const { namespace } = object.metadata;
      for (const reference of referencesIn(schema, check.kind.spec.parse(object.spec ?? {}), ['spec'])) {
        const broken = brokenReference(reference, namespace, snapshot);
        if (broken)
          result[broken.isWarning ? 'warnings' : 'errors'].push(
            locate(manifest, { path: broken.path, message: broken.message }),
          );
      }
      const problems = await runCheck(check, object, {
        references: new References(snapshot, namespace),
        operatorNamespace: operatorNamespace ?? namespace,
      });
      for (const problem of problems) result.errors.push(locate(manifest, problem));
    }
  }
  for (const problems of [result.errors, result.warnings])
    problems.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
  return result;
}
