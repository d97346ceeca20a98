import { basename } from 'node:path';
import type { Destination } from '../../api/destinations.ts';
import { readTextFile } from '../../base/files.ts';
import { identify } from '../../destinations/identity.ts';
import { compileMessages, readConfigMaps } from '../../destinations/message-source.ts';
import type { DiscordMessage } from '../../messages/discord/message.ts';
import type { Dispatch } from '../../messages/dispatch.ts';
import { describeProblems, loadMessages, type MessageSet } from '../../messages/dts/message-set.ts';
import { selectEntry, typesOf } from '../../messages/dts/select.ts';
import { preview, type Preview } from '../../messages/preview.ts';
import { textOf } from '../../messages/values.ts';
import { destinationsFlags } from '../../operator/flags/destinations.ts';
import type { OutputOptions } from '../options.ts';
import { EXIT, paint, plain, print, printError, printJson } from '../output.ts';
import { withTemplate, type FoundTemplate, type TemplateOptions } from './find-template.ts';
import { testDispatches, type TestAlertOptions } from './test-alert.ts';

export interface RenderOptions extends TemplateOptions, TestAlertOptions, OutputOptions {
  dts?: string[];
  platform?: Preview['platform'];
  organization?: string;
}

function platformOf(destination: Destination): Preview['platform'] {
  const { kind } = identify(destination);
  return kind === 'autocreate' ? 'discord' : kind;
}

function discordLines({ username, content, embeds = [] }: DiscordMessage): (string | undefined)[] {
  const embedded = embeds.flatMap(({ author, title, url, description, fields = [], thumbnail, image, footer }) => {
    const facts = fields.map(({ name, value }) => `${name}: ${value}`);
    const texts = [author?.name, title, url, description, ...facts, thumbnail?.url, image?.url, footer?.text];
    return texts.filter(Boolean).join('\n').replace(/^/gm, '▌ ');
  });
  return [username && `${username}:`, content, ...embedded];
}

function linesOf({ platform, parts }: Preview): (string | undefined)[] {
  switch (platform) {
    case 'discord':
      return parts.flatMap(discordLines);
    case 'telegram':
      return parts.map(({ method, body }) =>
        method === 'sendMessage' ? textOf(body.text) : `${method} ${JSON.stringify(body)}`,
      );
    case 'email':
      return parts.map(({ subject, text }) => `Subject: ${subject}\n\n${text}`);
    case 'webhook':
      return parts.map((payload) => JSON.stringify(payload, null, 2));
  }
}

async function messagesFor(
  found: FoundTemplate | undefined,
  files: string[] | undefined,
): Promise<{ messages: MessageSet; problems: string[] }> {
  if (files) {
    const texts = await Promise.all(files.map(async (file) => [basename(file), await readTextFile(file)] as const));
    const messages = loadMessages({}, [Object.fromEntries(texts)]);
    return { messages, problems: messages.problems.map(({ message }) => message) };
  }
  const spec = found?.template.spec.messages;
  const messages = spec ? compileMessages(spec, await readConfigMaps(spec, found.references)) : loadMessages();
  return { messages, problems: describeProblems(messages) };
}

/** A mistyped `type` or a forgotten `default` is no fault that can be found, so the reader is told what was sought. */
function noteIfBuiltIn(messages: MessageSet, platform: Preview['platform'], dispatch: Dispatch): void {
  if (platform === 'email' || platform === 'webhook' || messages.entries.length === 0) return;
  if (selectEntry(messages, platform, dispatch)) return;
  const note = `built-in message: no default ${platform} entry has one of the types ${typesOf(dispatch).join(', ')}`;
  process.stderr.write(`${paint('dim', plain(note), process.stderr)}\n`);
}

async function show(found: FoundTemplate | undefined, options: RenderOptions): Promise<void> {
  const now = Date.now();
  const { messages, problems } = await messagesFor(found, options.dts);
  const context = { messages, now, organization: destinationsFlags.organization.parse(options.organization) };
  const dispatches = await testDispatches(
    options,
    found?.template.metadata.namespace ?? options.namespace ?? 'default',
    now,
  );
  const configured = (found?.destinations ?? []).filter((each) =>
    [undefined, platformOf(each)].includes(options.platform),
  );
  const previews = (configured.length > 0 ? configured : [undefined]).flatMap((destination) => {
    const platform = destination ? platformOf(destination) : (options.platform ?? 'discord');
    const label = destination ? identify(destination).label : platform;
    for (const dispatch of dispatches) noteIfBuiltIn(messages, platform, dispatch);
    return dispatches.map((dispatch) => ({ destination: label, ...preview(platform, dispatch, context, destination) }));
  });

  if (options.output === 'json') printJson(previews);
  else {
    const texts = previews.map((each) => {
      const lines = linesOf(each).filter(Boolean).join('\n').split('\n').map(plain);
      return [paint('bold', `# ${plain(each.destination)}`), ...lines].join('\n');
    });
    print(texts.join('\n\n'));
  }
  const faults = problems.length > 0 ? problems : new Set(previews.flatMap(({ warnings }) => warnings));
  for (const fault of faults) {
    printError(fault);
    process.exitCode = EXIT.failed;
  }
}

export function render(name: string | undefined, options: RenderOptions): Promise<void> {
  return name === undefined && !options.filename
    ? show(undefined, options)
    : withTemplate(name, options, (found) => show(found, options));
}
