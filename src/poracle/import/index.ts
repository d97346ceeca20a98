import { AlertRule } from '../../api/kinds/alert-rule.ts';
import { AlertTemplate } from '../../api/kinds/alert-template.ts';
import { ChannelTemplate } from '../../api/kinds/channel-template.ts';
import { Receiver } from '../../api/kinds/receiver.ts';
import { SummarySchedule } from '../../api/kinds/summary-schedule.ts';
import { loadMessages } from '../../messages/dts/message-set.ts';
import { wordsOf } from '../commands.ts';
import { importRules, importTemplates } from './autocreate.ts';
import { secretsOf, type Config } from './config.ts';
import { importFences } from './fences.ts';
import { Findings } from './findings.ts';
import { importMessages } from './messages.ts';
import { MAX_CONFIG_MAP_BYTES, objectOf, sizeOf, type ImportedObject } from './objects.ts';
import { readSources } from './sources.ts';

export interface ImportOptions {
  namespace?: string;
  /** Leaves the alerts to the Poracle at this address. */
  poracleUrl?: string;
}

export interface Import {
  objects: ImportedObject[];
  notes: string[];
  errors: string[];
}

/** A plain `kubectl apply` copies the object into an annotation, which holds 256 KiB. */
const MAX_CLIENT_SIDE_BYTES = 200_000;
/** A shorter one could be part of any word. */
const MIN_SECRET_LENGTH = 12;

function usesSummaries(templates: readonly ImportedObject[]): boolean {
  return templates
    .flatMap(({ spec }) => ChannelTemplate.spec.parse(spec).channels)
    .flatMap((channel) => [channel, ...(channel.threads ?? [])])
    .some(({ commands = [] }) => commands.some((command) => wordsOf(command).includes('summary')));
}

/** The way from the scanner's webhook to the rules' channels. */
function delivery(
  rules: readonly ImportedObject[],
  { general }: Config,
  has: { messages?: string; summaries: boolean },
): ImportedObject[] {
  const name = 'scanner';
  const timeZone = general.default_timezone || 'UTC';
  const summary = has.summaries && { summaryRef: { name } };
  return [
    objectOf(Receiver, name, { format: 'poracle', secretRef: { name, key: 'token' } }),
    objectOf(AlertRule, name, { module: 'event', condition: 'true', templateRef: { name } }),
    objectOf(AlertTemplate, name, {
      destinations: rules.map(({ metadata }) => ({ autocreate: { ruleRef: { name: metadata.name }, ...summary } })),
      ...(has.messages && {
        messages: { configMapRefs: [{ name: has.messages }], language: general.locale || 'en', timeZone },
      }),
    }),
    ...(has.summaries ? [objectOf(SummarySchedule, name, { times: ['09:00'], timeZone })] : []),
  ];
}

function secretNotes({ discord, geofence, processor, alerter }: Config, objects: readonly ImportedObject[]): string[] {
  const has = (kind: string): boolean => objects.some((object) => object.kind === kind);
  const usesKoji =
    geofence.koji.bearer_token && !objects.some(({ metadata, data }) => data && metadata.name === 'geofences');
  return [
    `discord, key token: the bot that made the channels (${discord.command_token ? 'discord.command_token' : 'the first discord.token'})`,
    usesKoji && 'koji, key token: geofence.koji.bearer_token',
    (processor.api_secret || alerter.api_secret) && 'poracle, key secret: api_secret',
    has(Receiver.kind) && 'scanner, key token: a new secret, for the scanner to send',
  ].flatMap((what) => (what ? `Create the Secret ${what}.` : []));
}

function checkSize(configMap: ImportedObject, findings: Findings): void {
  const subject = `ConfigMap/${configMap.metadata.name}`;
  if (sizeOf(configMap) > MAX_CONFIG_MAP_BYTES)
    findings.errors.push(`${subject}: is over the 1 MiB that Kubernetes allows; split it`);
  else if (sizeOf(configMap) > MAX_CLIENT_SIDE_BYTES)
    findings.notes.push(`${subject} is large: apply it with kubectl apply --server-side.`);
}

/** With an AlertTemplate, its own check covers them. */
function checkUnusedMessages({ data = {} }: ImportedObject, findings: Findings): void {
  findings.errors.push(...loadMessages({}, [data]).problems.map(({ message }) => message));
  findings.notes.push("To use the messages, name the ConfigMap in an AlertTemplate's messages.configMapRefs.");
}

/** No token is copied on purpose. This is for one that was pasted into a template or a URL. */
function withoutSecrets(result: Import, secrets: readonly string[]): Import {
  const hidden = secrets
    .filter(({ length }) => length >= MIN_SECRET_LENGTH)
    .map((secret) => JSON.stringify(secret).slice(1, -1));
  const text = JSON.stringify(result);
  const clean = hidden.reduce((rest, secret) => rest.replaceAll(secret, 'REDACTED'), text);
  if (clean === text) return result;
  const scrubbed = JSON.parse(clean) as Import;
  return {
    ...scrubbed,
    errors: [...scrubbed.errors, 'a token of config.toml also stood elsewhere; look for REDACTED'],
  };
}

export async function importPoracle(
  paths: readonly string[],
  { namespace, poracleUrl }: ImportOptions = {},
): Promise<Import> {
  const findings = new Findings();
  const sources = await readSources(paths, findings);
  const templates = await importTemplates(sources.templates, findings);
  const fences = await importFences(sources, findings);
  const rules = await importRules(sources, { templates, fences, poracleUrl }, findings);
  const delivers = rules.length > 0 && !poracleUrl;
  const messages = poracleUrl ? undefined : await importMessages(sources.messages, findings);
  const configMaps = [fences?.configMap, messages].filter((configMap) => configMap !== undefined);
  const summaries = usesSummaries([...templates.values()]);
  const objects = [
    ...templates.values(),
    ...rules,
    ...(delivers ? delivery(rules, sources.config, { messages: messages?.metadata.name, summaries }) : []),
    ...configMaps,
  ];

  for (const configMap of configMaps) checkSize(configMap, findings);
  if (messages && !delivers) checkUnusedMessages(messages, findings);
  if (delivers && summaries)
    findings.notes.push("Summary times are in Poracle's database. Set them in SummarySchedule/scanner.");
  if (rules.length > 0) findings.notes.push(...secretNotes(sources.config, objects));
  if (namespace) for (const { metadata } of objects) metadata.namespace = namespace;
  return withoutSecrets({ objects, notes: findings.notes, errors: findings.errors }, secretsOf(sources.config));
}
