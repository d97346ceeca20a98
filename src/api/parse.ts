import type { z } from 'zod';
import { InvalidSpecError, type FieldPath, type Problem } from '../base/errors.ts';
import { isObject } from '../base/json.ts';
import { closest } from '../base/text.ts';
import type { Kind, RawObject, Resource } from './resource.ts';

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a map',
  record: 'a map',
};

function wrongType(expected: string, input: unknown): string {
  const wanted = TYPE_NAMES[expected] ?? expected;
  if (input === undefined) return `is required; add it as ${wanted}`;
  if (expected !== 'string' || Array.isArray(input)) return `must be ${wanted}`;
  // The YAML traps: a long id reads as a number, `#alerts` as nothing and `{{name}}` as a map.
  return 'must be text; put the value in quotes';
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return wrongType(issue.expected, issue.input);
    case 'invalid_value':
      return `${issue.input === undefined ? 'is required; use' : 'must be'} one of ${issue.values.map(String).join(', ')}`;
    case 'unrecognized_keys':
      // Only here is the schema at hand, so the known fields travel to `problemsOf` as the message.
      return Object.keys((issue.inst as z.ZodObject).shape).join(', ');
    default:
      return undefined;
  }
}

function problemsOf(issue: z.core.$ZodIssue, root: FieldPath): Problem[] {
  const path = [...root, ...issue.path.filter((step) => typeof step !== 'symbol')];
  if (issue.code !== 'unrecognized_keys') return [{ path, message: issue.message }];
  return issue.keys.map((key) => {
    const meant = closest(key, issue.message.split(', '));
    return {
      path: [...path, key],
      message: `unknown field; ${meant ? `did you mean ${meant}?` : `the fields here are ${issue.message}`}`,
    };
  });
}

/** Parses outside data, or throws an `InvalidSpecError` that names each field and its fix. */
export function parseWith<T>(schema: z.ZodType<T>, value: unknown, root: FieldPath = []): T {
  const result = schema.safeParse(value, { error: explain });
  if (result.success) return result.data;
  throw new InvalidSpecError(result.error.issues.flatMap((issue) => problemsOf(issue, root)));
}

/** Status is taken as it is: only the operator writes it, and the API server holds it to the same schema. */
export function parseResource<Spec, Status>(kind: Kind<Spec, Status>, object: RawObject): Resource<Spec, Status> {
  const status = (isObject(object.status) ? object.status : {}) as Resource<Spec, Status>['status'];
  return { ...object, spec: parseWith(kind.spec, object.spec ?? {}, ['spec']), status };
}
