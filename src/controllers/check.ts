import { parseResource } from '../api/parse.ts';
import type { Kind, RawObject, Resource } from '../api/resource.ts';
import type { Problem } from '../base/errors.ts';
import type { References } from '../runtime/references.ts';

export interface CheckContext {
  references: References;
  operatorNamespace: string;
}

/** What can be known of an object beyond its schema without touching the network. `belfry validate` runs these. */
export interface Check {
  kind: Kind;
  run(object: RawObject, context: CheckContext): Problem[] | Promise<Problem[]>;
}

/** A missing reference may be left to throw: it is reported by itself. */
export function defineCheck<Spec, Status extends object>(
  kind: Kind<Spec, Status>,
  check: (resource: Resource<Spec, Status>, context: CheckContext) => Problem[] | Promise<Problem[]>,
): Check {
  return { kind, run: (object, context) => check(parseResource(kind, object), context) };
}
