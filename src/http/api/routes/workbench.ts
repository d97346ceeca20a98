// Trials of rules, messages and templates. They are POSTs for the size of their input, and write nothing.
import { z } from 'zod';
import { MODULES } from '../../../alerts/modules.ts';
import { MODULE_NAMES, SEVERITIES, type BelfryEvent } from '../../../api/event.ts';
import { objectName } from '../../../api/fields.ts';
import { MAX_CONDITION_LENGTH } from '../../../api/kinds/alert-rule.ts';
import { AlertTemplate } from '../../../api/kinds/alert-template.ts';
import { parseWith } from '../../../api/parse.ts';
import { CONFIG_MAP } from '../../../api/resource.ts';
import { BelfryError, messageOf } from '../../../base/errors.ts';
import { compileMessages, readConfigMaps } from '../../../destinations/message-source.ts';
import { renderDiscord } from '../../../messages/discord/render.ts';
import { loadMessages } from '../../../messages/dts/message-set.ts';
import { sampleEvent } from '../../../messages/preview.ts';
import type { Caller } from '../caller.ts';
import { dispatchOf, MESSAGE_FORMS, previewChannels, readDraft } from '../previews.ts';
import { Refusal } from '../refusal.ts';
import { ANY_LOGIN, route, scope, type ApiServices, type Route } from '../route.ts';
import { ChannelPreview, Event, MessagePreview, RuleTrial, Variables } from '../schemas/index.ts';
import { RuleTrials } from '../trials.ts';
import { variablesOf } from '../variables.ts';

const MAX_MANIFEST_LENGTH = 131_072;

const module = z.enum(MODULE_NAMES);
const manifest = z.string().max(MAX_MANIFEST_LENGTH).describe('One object, as YAML or JSON.');

const ruleInput = z.strictObject({ ...scope, module, condition: z.string().max(MAX_CONDITION_LENGTH) });
const messageInput = z.strictObject({
  manifest,
  namespace: objectName.optional().describe("For a manifest that names none. Unless set, the operator's."),
  module: module.default('cert'),
  event: Event.pick({ type: true, source: true, position: true, expires_at: true, data: true })
    .optional()
    .describe('An event of that module, as the API gives them. Unless set, a sample.'),
  as: z.enum(MESSAGE_FORMS).default('alert'),
  severity: z.enum(SEVERITIES).default('high'),
  template_id: z.string().max(100).optional().describe("A subscription's `template<id>`."),
});

function eventOf({ module, event }: z.output<typeof messageInput>, namespace: string, now: number): BelfryEvent {
  const sample = sampleEvent(module, now, namespace);
  if (!event) return sample;
  const { expires_at = '', data, ...rest } = event;
  const expiresAt = Date.parse(expires_at) || undefined;
  return { ...sample, ...rest, expiresAt, data: parseWith(MODULES[module].data, data, ['event', 'data']) };
}

async function previewMessage(
  services: ApiServices,
  input: z.output<typeof messageInput>,
  caller: Caller,
): Promise<MessagePreview> {
  const draft = readDraft(AlertTemplate, input.manifest, input.namespace ?? services.operatorNamespace);
  if (!draft.resource) return { problems: draft.problems, messages: [], warnings: [] };
  const { namespace } = draft.resource.metadata;
  const { messages: spec, destinations } = draft.resource.spec;
  let messages = loadMessages();
  try {
    // A template can print whatever it includes, so the caller's own right to each ConfigMap decides.
    for (const { name } of spec?.configMapRefs ?? []) await caller.require('get', CONFIG_MAP, { namespace, name });
    if (spec) messages = compileMessages(spec, await readConfigMaps(spec, services.referencesIn(namespace)));
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof BelfryError)) throw error;
    const problem = { path: ['spec', 'messages', 'configMapRefs'], message: messageOf(error) };
    return { problems: draft.locate([problem]), messages: [], warnings: [] };
  }

  const now = services.clock.now();
  const event = eventOf(input, namespace, now);
  const alert = {
    id: 0,
    rule: { namespace, name: 'preview' },
    severity: input.severity,
    state: 'firing',
    event,
  } as const;
  const [style] = destinations.flatMap(({ discord, autocreate }) => discord ?? autocreate ?? []);
  const context = { messages, now, organization: services.organization };
  const { parts, warnings } = renderDiscord(dispatchOf(input.as, alert, input.template_id), context, style);
  const problems = messages.problems.map(({ path, message }) => ({ path: ['spec', 'messages', ...path], message }));
  return { problems: draft.locate(problems), messages: parts.map((part) => ({ ...part })), warnings };
}

export function workbenchRoutes(services: ApiServices): Route[] {
  const trials = new RuleTrials(services);
  return [
    route({
      id: 'getVariables',
      method: 'GET',
      path: '/api/modules/{module}/variables',
      summary: 'The CEL variables of a module',
      needs: ANY_LOGIN,
      input: z.strictObject({ module }),
      reply: Variables,
      handle: (input) => variablesOf(input.module),
    }),
    route({
      id: 'tryRule',
      method: 'POST',
      path: '/api/workbench/rule',
      summary: 'Checks a condition, and tries it on recent events',
      needs: "`list` on the module's kind of monitor, or on receivers",
      input: ruleInput,
      reply: RuleTrial,
      handle: (input, caller) => trials.run(input, caller),
    }),
    route({
      id: 'previewMessage',
      method: 'POST',
      path: '/api/workbench/message',
      summary: 'What an AlertTemplate would send to Discord',
      needs: '`get` on each ConfigMap that its messages name',
      input: messageInput,
      reply: MessagePreview,
      handle: (input, caller) => previewMessage(services, input, caller),
    }),
    route({
      id: 'previewChannels',
      method: 'POST',
      path: '/api/workbench/channels',
      summary: 'What a ChannelTemplate would build for one item',
      needs: ANY_LOGIN,
      input: z.strictObject({
        manifest,
        params: z.string().max(1024).default('').describe('The values of {0}, {1}…, split at spaces outside quotes.'),
      }),
      reply: ChannelPreview,
      handle: (input) => previewChannels(input.manifest, input.params),
    }),
  ];
}
