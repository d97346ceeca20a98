import type { Destination } from '../api/destinations.ts';
import { messageOf, type FieldPath, type Problem } from '../base/errors.ts';
import { compileGoTemplate } from '../messages/email/go-template.ts';
import type { DeliverySpec, ReferenceReader } from './destination.ts';
import { identify } from './identity.ts';
import { compileMessages, readConfigMaps } from './message-source.ts';

const RESERVED_HEADERS =
  /^(host|connection|content-(length|type)|transfer-encoding|upgrade|expect|keep-alive|idempotency-key)$/i;

function urlProblem(text: string): string | undefined {
  const url = URL.parse(text);
  if (!url) return 'is not a valid URL';
  if (url.username || url.password)
    return 'holds a password; use auth.basic, or put the URL in a Secret and use urlRef';
  return /(^|\.)discord(app)?\.com$/.test(url.hostname)
    ? "is Discord's, which takes another payload; put it in a Secret and use a discord destination with webhookUrlRef"
    : undefined;
}

function formProblem(source: string): string | undefined {
  try {
    compileGoTemplate(source);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function problemsIn({ webhook, email }: Destination): Problem[] {
  const found: [FieldPath, string | false | undefined][] = [
    [['webhook', 'url'], webhook?.url && urlProblem(webhook.url)],
    [
      ['webhook', 'auth', 'header', 'name'],
      RESERVED_HEADERS.test(webhook?.auth?.header?.name ?? '') && 'is set by Belfry; use another header',
    ],
    ...(['subject', 'body', 'html'] as const).map((form): [FieldPath, string | undefined] => [
      ['email', form],
      email?.[form] && formProblem(email[form]),
    ]),
  ];
  return found.flatMap(([path, message]) => (message ? { path, message } : []));
}

function under(root: FieldPath, problems: readonly Problem[]): Problem[] {
  return problems.map(({ path, message }) => ({ path: [...root, ...path], message }));
}

/** What is wrong with an AlertTemplate's destinations and messages. Reads ConfigMaps, but no Secret and no network. */
export async function checkDelivery(
  { destinations, messages }: DeliverySpec,
  references: ReferenceReader,
): Promise<Problem[]> {
  const ids = destinations.map((destination) => identify(destination).id);
  const problems = destinations.flatMap((destination, index) => {
    const first = ids.indexOf(identify(destination).id);
    const repeat = { path: [], message: `repeats destinations[${first}]; remove it, or give each a name of its own` };
    return under(['spec', 'destinations', index], first < index ? [repeat] : problemsIn(destination));
  });
  // A missing ConfigMap is thrown, which would hide these.
  if (!messages || (problems.length > 0 && messages.configMapRefs)) return problems;
  const set = compileMessages(messages, await readConfigMaps(messages, references));
  return [...problems, ...under(['spec', 'messages'], set.problems)];
}
