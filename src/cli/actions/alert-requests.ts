import { AlertTemplate, RESEND_ANNOTATION } from '../../api/kinds/alert-template.ts';
import { SummarySchedule } from '../../api/kinds/summary-schedule.ts';
import { keyOf, RECONCILE_ANNOTATION, type Kind, type Resource } from '../../api/resource.ts';
import { plural } from '../../base/text.ts';
import { duration, withDefault } from '../../operator/flags/flag.ts';
import { parseFlags } from '../../operator/settings.ts';
import type { OutputOptions, TargetOptions } from '../options.ts';
import { print, printJson } from '../output.ts';
import { findObject, newToken, request } from '../request.ts';
import { withClient } from '../target.ts';

export interface RequestOptions extends TargetOptions, OutputOptions {
  timeout: string;
}

interface Errand<Spec, Status> {
  kind: Kind<Spec, Status>;
  annotation: string;
  /** How many were queued, once the status echoes the token. */
  answer(status: Resource<Spec, Status>['status'], token: string): number | undefined;
  describe(count: number): string;
}

async function run<Spec, Status extends object>(
  errand: Errand<Spec, Status>,
  name: string,
  options: RequestOptions,
): Promise<void> {
  const { kind } = errand;
  const { timeout } = parseFlags({ timeout: withDefault('duration', '', '30s', duration) }, options);
  await withClient(options, async (client) => {
    const object = await findObject(client, kind, { name, namespace: options.namespace });
    const token = newToken();
    const queued = await request(client, {
      kind,
      object,
      annotations: { [errand.annotation]: token },
      answer: ({ status }) => errand.answer(status, token),
      timeoutMs: timeout,
    });
    if (options.output === 'json') printJson({ namespace: object.metadata.namespace, name, queued });
    else print(`${kind.kind} ${keyOf(object.metadata)}: ${errand.describe(queued)}`);
  });
}

export function resend(name: string, options: RequestOptions): Promise<void> {
  return run(
    {
      kind: AlertTemplate,
      annotation: RESEND_ANNOTATION,
      answer: ({ lastResend }, token) => (lastResend?.token === token ? lastResend.deliveries : undefined),
      describe: (count) =>
        count > 0 ? `${plural(count, 'delivery', 'deliveries')} queued again` : 'nothing has failed',
    },
    name,
    options,
  );
}

export function summaryNow(name: string, options: RequestOptions): Promise<void> {
  return run(
    {
      kind: SummarySchedule,
      annotation: RECONCILE_ANNOTATION,
      answer: ({ lastHandledReconcileAt, lastDelivered, conditions = [] }, token) =>
        lastHandledReconcileAt === token && conditions.every(({ type }) => type !== 'Stalled')
          ? lastDelivered
          : undefined,
      describe: (count) => (count > 0 ? `${plural(count, 'alert')} on the way` : 'nothing was buffered'),
    },
    name,
    options,
  );
}
