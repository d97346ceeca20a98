import type { Registry } from 'prom-client';
import { resendFailed, retryNow } from '../alerts/outbox/resend.ts';
import type { AlertServices } from '../alerts/services.ts';
import { sizeOf } from '../alerts/summaries/buffers.ts';
import type { Destination } from '../api/destinations.ts';
import type { KeyRef } from '../api/fields.ts';
import { AlertTemplate, RESEND_ANNOTATION, type AlertTemplateResource } from '../api/kinds/alert-template.ts';
import { AutocreateRule } from '../api/kinds/autocreate-rule.ts';
import { SummarySchedule } from '../api/kinds/summary-schedule.ts';
import { keyOf } from '../api/resource.ts';
import { formatPath, InvalidSpecError, type FieldPath } from '../base/errors.ts';
import { digest } from '../base/json.ts';
import { plural, truncate } from '../base/text.ts';
import { checkDelivery } from '../destinations/check.ts';
import { identify } from '../destinations/identity.ts';
import { findCondition } from '../runtime/conditions.ts';
import type { Outcome, Verdict } from '../runtime/controller.ts';
import { ObjectGauges } from '../runtime/object-gauges.ts';
import type { References } from '../runtime/references.ts';
import { countFailed } from '../store/alerts/deliveries.ts';
import { listQueues } from '../store/alerts/queues.ts';
import { deleteTally, listTallies, readTally } from '../store/alerts/tallies.ts';
import { failureOf, type ControllerOf, type StatusOf } from './alerting.ts';
import { defineCheck } from './check.ts';

type Status = StatusOf<typeof AlertTemplate>;

const MAX_TOKEN_LENGTH = 256;

export const checkAlertTemplate = defineCheck(AlertTemplate, ({ spec }, { references }) =>
  checkDelivery(spec, references),
);

/** Reads all that destinations refer to, so that a missing Secret shows before the first alert does. */
async function readReferences(references: References, value: unknown, path: FieldPath): Promise<string[]> {
  if (typeof value !== 'object' || value === null) return [];
  const [field, ref] = [formatPath(path), value as KeyRef];
  const name = String(path.at(-1));
  if (name === 'summaryRef') return [references.resource(SummarySchedule, ref, field).metadata.uid];
  if (name === 'ruleRef') {
    const { tokenRef } = references.resource(AutocreateRule, ref, field).spec;
    return [await references.secret(tokenRef, `tokenRef of AutocreateRule "${ref.name}"`)];
  }
  if (name === 'caRef') return [await references.configMap(ref, field)];
  if (name.endsWith('Ref')) return [await references.secret(ref, field)];
  const contents: string[] = [];
  for (const [step, part] of Array.isArray(value) ? value.entries() : Object.entries(value))
    contents.push(...(await readReferences(references, part, [...path, step])));
  return contents;
}

async function statusOf(services: AlertServices, { metadata, spec }: AlertTemplateResource): Promise<Status> {
  const { store, router } = services;
  const { namespace, name, generation } = metadata;
  const tally = await readTally(store.db, { kind: AlertTemplate.kind, namespace, name });
  const queues = (await listQueues(store.db, { namespace, template: name })).filter(({ kind }) => kind !== 'buffer');
  const failures = await countFailed(store.db, metadata);
  const destinations = spec.destinations.map((destination) => {
    const { id, label } = identify(destination);
    const own = queues.filter((queue) => queue.destination === id);
    const failed = failures.find((each) => each.destination === id);
    const error = own.find((queue) => queue.error !== null)?.error ?? failed?.error ?? undefined;
    return { name: truncate(label, 320), pending: sizeOf(own), failed: failed?.count ?? 0, error };
  });
  const lacksSchedule = (destination: Destination): boolean =>
    !destination.autocreate?.summaryRef && router.audienceOf(metadata, destination)?.hasSummaries === true;
  const advice = spec.destinations.some(lacksSchedule)
    ? 'subscriptions marked summary are sent at once unless the rule has a summaryRef; set autocreate.summaryRef'
    : undefined;
  return {
    sent: tally.sent,
    pending: sizeOf(queues),
    failed: destinations.reduce((total, { failed }) => total + failed, 0),
    destinations,
    lastWarning: (tally.problem_generation === generation ? tally.problem : undefined) ?? advice,
  };
}

function verdictOn({ destinations, failed }: Status): Verdict {
  const troubled = destinations.filter(({ error }) => error !== undefined);
  if (troubled.length === 0)
    return { type: 'Delivering', status: 'True', reason: 'NoFailures', message: 'No delivery is failing' };
  const message = troubled.map(({ name, error = '' }) => `${name}: ${error}`).join('; ');
  return { type: 'Delivering', status: 'False', reason: failed > 0 ? 'DeliveryFailed' : 'Retrying', message };
}

function messageFor({ destinations, sent, pending, failed }: Status, verdict: Verdict): string {
  const counts = [`${sent} sent`, pending > 0 && `${pending} pending`, failed > 0 && `${failed} failed`];
  const trouble = verdict.status === 'False' ? `; ${verdict.message}` : '';
  return `${plural(destinations.length, 'destination')}: ${counts.filter(Boolean).join(', ')}${trouble}`;
}

async function handleRequests(
  services: AlertServices,
  { metadata, status }: AlertTemplateResource,
  requested: boolean,
): Promise<Status['lastResend']> {
  const isEdited = findCondition(status, 'Ready')?.observedGeneration !== metadata.generation;
  if (requested || isEdited) await retryNow(services, metadata);
  const token = metadata.annotations?.[RESEND_ANNOTATION]?.slice(0, MAX_TOKEN_LENGTH);
  if (token === undefined || token === status.lastResend?.token) return status.lastResend;
  return { token, deliveries: await resendFailed(services, metadata) };
}

export function alertTemplateController(
  services: AlertServices,
  registry: Registry,
): ControllerOf<typeof AlertTemplate> {
  const { store } = services;
  /** A digest of what each template's references held last time: a new token ends the wait for a retry. */
  const credentials = new Map<string, string>();
  const gauges = new ObjectGauges(registry, {
    belfry_deliveries_pending: { help: 'Deliveries that are waiting.', labels: ['destination'] },
    belfry_deliveries_failed: { help: 'Deliveries that were given up on and can be re-sent.', labels: ['destination'] },
  });
  return {
    kind: AlertTemplate,
    async reconcile(resource, context): Promise<Outcome<Status>> {
      const { references, requested } = context;
      const { metadata, spec } = resource;
      const lastResend = await handleRequests(services, resource, requested);
      const status = { ...(await statusOf(services, resource)), lastResend };
      gauges.set(
        metadata,
        status.destinations.flatMap(({ name: destination, pending, failed }) => [
          { gauge: 'belfry_deliveries_pending', labels: { destination }, value: pending },
          { gauge: 'belfry_deliveries_failed', labels: { destination }, value: failed },
        ]),
      );

      let contents: string[] = [];
      const failure = await failureOf(async () => {
        const problems = await checkDelivery(spec, references);
        if (problems.length > 0) throw new InvalidSpecError(problems);
        contents = await readReferences(references, spec.destinations, ['spec', 'destinations']);
      });
      const before = credentials.get(keyOf(metadata));
      credentials.set(keyOf(metadata), digest(contents));
      if (before !== undefined && before !== digest(contents)) await retryNow(services, metadata);
      const verdict = verdictOn(status);
      if (status.failed > (resource.status.failed ?? 0))
        context.emit({ type: 'Warning', reason: verdict.reason, message: verdict.message });
      return { status, message: messageFor(status, verdict), verdicts: [verdict], failure };
    },
    release(key) {
      gauges.delete(key);
      credentials.delete(keyOf(key));
    },
    remembered: () => listTallies(store.db, AlertTemplate.kind),
    forget: (key) => store.transaction((transaction) => deleteTally(transaction, { ...key, kind: AlertTemplate.kind })),
  };
}
