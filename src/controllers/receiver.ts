import { parseZone } from '../alerts/summaries/times.ts';
import { Receiver, type ReceiverResource } from '../api/kinds/receiver.ts';
import { keyOf } from '../api/resource.ts';
import { InvalidSpecError, messageOf, type Problem } from '../base/errors.ts';
import type { Controller } from '../runtime/controller.ts';
import type { References } from '../runtime/references.ts';
import { defineCheck } from './check.ts';

const FIELDS_OF_ONE_FORMAT = [
  ['volatileFields', 'json'],
  ['timeZone', 'poracle'],
] as const;

function problemsOf({ metadata, spec }: ReceiverResource, operatorNamespace: string): Problem[] {
  const problems: Problem[] = [];
  if (spec.areaLabel !== undefined && metadata.namespace !== operatorNamespace) {
    problems.push({
      path: ['spec', 'areaLabel'],
      message: `only a Receiver in the operator's namespace (${operatorNamespace}) may let a payload choose its area; use spec.areas`,
    });
  }
  for (const [field, format] of FIELDS_OF_ONE_FORMAT) {
    if (spec[field] && spec.format !== format)
      problems.push({ path: ['spec', field], message: `applies only to the format ${format}; remove it` });
  }
  try {
    if (spec.timeZone) parseZone(spec.timeZone);
  } catch (error) {
    problems.push({ path: ['spec', 'timeZone'], message: messageOf(error) });
  }
  return problems;
}

export const checkReceiver = defineCheck(Receiver, (receiver, context) =>
  problemsOf(receiver, context.operatorNamespace),
);

/** The Receiver's secret. Throws whatever keeps it from serving, for its status and its route alike. */
export async function secretOf(
  receiver: ReceiverResource,
  { references, operatorNamespace }: { references: References; operatorNamespace: string },
): Promise<string> {
  const problems = problemsOf(receiver, operatorNamespace);
  if (problems.length > 0) throw new InvalidSpecError(problems);
  const { secretRef } = receiver.spec;
  const secret = await references.secret(secretRef, 'spec.secretRef');
  if (secret !== '') return secret;
  const message = `key "${secretRef.key}" of Secret "${secretRef.name}" is empty; put a long random text in it`;
  throw new InvalidSpecError([{ path: ['spec', 'secretRef'], message }], 'InvalidReference');
}

export function receiverController(operatorNamespace: string): Controller<ReceiverResource['spec'], { path: string }> {
  return {
    kind: Receiver,
    async reconcile(receiver, { references }) {
      await secretOf(receiver, { references, operatorNamespace });
      const path = `/hooks/${keyOf(receiver.metadata)}`;
      return { status: { path }, message: `Taking ${receiver.spec.format} events at ${path}` };
    },
  };
}
