// Follows a rule's references, for a sync and for a preview alike.
import { AutocreateRule, type ManualItem, type Rule } from '../../api/kinds/autocreate-rule.ts';
import { ChannelTemplate, type ChannelTemplateSpec } from '../../api/kinds/channel-template.ts';
import { keyOf, NAMESPACE } from '../../api/resource.ts';
import { download } from '../../autocreate/items/download.ts';
import { listingOf, type Listing } from '../../autocreate/items/item.ts';
import { listNamespaces } from '../../autocreate/items/namespaces.ts';
import { compileSelector, select, withManualItems, type Selection } from '../../autocreate/selection.ts';
import type { SyncJob } from '../../autocreate/sync.ts';
import { templateProblems } from '../../autocreate/template.ts';
import {
  BelfryError,
  formatProblem,
  InvalidSpecError,
  messageOf,
  PermanentError,
  TransientError,
} from '../../base/errors.ts';
import type { DiscordService } from '../../discord/client.ts';
import type { HttpClient } from '../../net/http.ts';
import { createPoracle, type Poracle } from '../../poracle/client.ts';
import type { References } from '../../runtime/references.ts';

export interface Outside {
  http: HttpClient;
  discord: DiscordService;
  operatorNamespace: string;
}

export interface Scope {
  references: References;
  signal: AbortSignal;
}

export function readTemplate(references: References, name: string, field = 'spec.templateRef'): ChannelTemplateSpec {
  const { spec } = references.resource(ChannelTemplate, { name }, field);
  const [problem] = templateProblems(spec);
  if (!problem) return spec;
  throw new PermanentError(
    'InvalidReference',
    `${field}: ChannelTemplate "${name}" is invalid: ${formatProblem(problem)}`,
  );
}

async function inField(field: string, read: () => Promise<string> | string): Promise<Listing> {
  const { parseDocument } = await import('../../autocreate/items/document.ts');
  try {
    return parseDocument(await read());
  } catch (cause) {
    if (!(cause instanceof BelfryError)) throw cause;
    const message = `spec.source.${field}: ${messageOf(cause)}`;
    throw cause instanceof PermanentError
      ? new PermanentError(cause.reason, message, { cause })
      : new TransientError(cause.reason, message, { cause });
  }
}

/** Undefined for a URL, the one source that needs the network. */
export async function readLocalSource(
  { spec: { source }, metadata }: Rule,
  { references, operatorNamespace }: { references: References; operatorNamespace: string },
): Promise<Listing | undefined> {
  if (source.items) return listingOf(source.items);
  if (source.configMapRef) {
    const text = await references.configMap(source.configMapRef, 'spec.source.configMapRef');
    return inField('configMapRef', () => text);
  }
  if (!source.namespaces) return undefined;
  if (metadata.namespace === operatorNamespace) return listNamespaces(references.list(NAMESPACE), source.namespaces);
  const message = `only a rule in the operator's namespace, "${operatorNamespace}", may list Namespaces; move it there`;
  throw new InvalidSpecError([{ path: ['spec', 'source', 'namespaces'], message }]);
}

async function readSource(
  rule: Rule,
  { http, operatorNamespace }: Outside,
  { references, signal }: Scope,
): Promise<Listing> {
  const local = await readLocalSource(rule, { references, operatorNamespace });
  if (local) return local;
  const { url = '', tokenRef } = rule.spec.source;
  const token = tokenRef && (await references.secret(tokenRef, 'spec.source.tokenRef'));
  return inField('url', () => download(http, { url, token, signal }));
}

export async function readItems(
  rule: Rule,
  outside: Outside,
  scope: Scope & { manual: readonly ManualItem[] },
): Promise<{ listing: Listing; selection: Selection }> {
  const { references, manual, signal } = scope;
  const selector = compileSelector(rule.spec);
  const template = readTemplate(references, rule.spec.templateRef.name);
  const listing = await readSource(rule, outside, scope);
  const templateOf = (name: string): ChannelTemplateSpec => readTemplate(references, name, 'template');
  const selection = await select(listing, { selector, template, signal });
  return { listing, selection: withManualItems(selection, manual, templateOf) };
}

async function poracleOf(
  { spec: { poracle } }: Rule,
  outside: Outside,
  references: References,
): Promise<Poracle | undefined> {
  if (!poracle) return undefined;
  const secret = poracle.secretRef && (await references.secret(poracle.secretRef, 'spec.poracle.secretRef'));
  return createPoracle({ http: outside.http, url: poracle.url, prefix: poracle.prefix, secret });
}

export type Connection = Pick<SyncJob, 'client' | 'poracle' | 'reason' | 'signal'>;

export async function connect(rule: Rule, outside: Outside, { references, signal }: Scope): Promise<Connection> {
  return {
    client: outside.discord.bot(await references.secret(rule.spec.tokenRef, 'spec.tokenRef')),
    poracle: await poracleOf(rule, outside, references),
    reason: `Belfry: ${AutocreateRule.kind} ${keyOf(rule.metadata)}`,
    signal,
  };
}
