// The limits of Discord's documentation, which are tighter than those of its OpenAPI file.
import { badLength } from './errors.ts';

type Finding = string | false | undefined;

const size = (text: unknown) => (typeof text === 'string' ? [...text.trim()].length : 0);
const isSet = (value: unknown): boolean => value !== undefined && value !== null;
const isRecord = (value: unknown) => typeof value === 'object' && value !== null && !Array.isArray(value);
const listOf = (value: unknown): any[] => (Array.isArray(value) ? value : []);

function badList(path: string, value: unknown, max: number) {
  return (
    isSet(value) && !(Array.isArray(value) && value.length <= max) && `${path}: Must be a list of ${max} or fewer.`
  );
}

function badUrl(path: string, url: unknown, max = 2048) {
  const isGood =
    typeof url === 'string' && url.length <= max && /^(https?|attachment):\/\/\S+$/i.test(url) && URL.canParse(url);
  return isSet(url) && !isGood && `${path}: Not a well formed URL.`;
}

function embedFindings(embed: any, at: string): Finding[] {
  if (!isRecord(embed)) return [`${at}: Only dictionaries may be used.`];
  const { title, description, color, timestamp, footer, author, fields } = embed;
  const isBlank = ![title, description, footer, author, embed.image, embed.thumbnail, listOf(fields)[0]].some(isSet);
  return [
    isBlank && `${at}.description: This field is required`,
    isSet(title) && badLength(`${at}.title`, title, 1, 256),
    isSet(description) && badLength(`${at}.description`, description, 1, 4096),
    isSet(footer) && badLength(`${at}.footer.text`, footer.text, 1, 2048),
    isSet(author) && badLength(`${at}.author.name`, author.name, 1, 256),
    isSet(color) && !(Number.isInteger(color) && color >= 0 && color <= 0xffffff) && `${at}.color: Not a colour.`,
    isSet(timestamp) &&
      !(/^\d{4}-\d\d-\d\d/.test(timestamp) && Date.parse(timestamp) >= 0) &&
      `${at}.timestamp: Should be ISO8601.`,
    badUrl(`${at}.url`, embed.url),
    badUrl(`${at}.footer.icon_url`, footer?.icon_url),
    badUrl(`${at}.author.url`, author?.url),
    badUrl(`${at}.author.icon_url`, author?.icon_url),
    ...['image', 'thumbnail'].map((part) => isSet(embed[part]) && badUrl(`${at}.${part}.url`, embed[part].url ?? '')),
    badList(`${at}.fields`, fields, 25),
    ...listOf(fields).flatMap((field, index) => [
      badLength(`${at}.fields.${index}.name`, field?.name, 1, 256),
      badLength(`${at}.fields.${index}.value`, field?.value, 1, 1024),
      isSet(field?.inline) &&
        typeof field.inline !== 'boolean' &&
        `${at}.fields.${index}.inline: Must be true or false.`,
    ]),
  ];
}

function embedSize(embed: any) {
  const fields = listOf(embed?.fields).flatMap((field) => [field?.name, field?.value]);
  const texts = [embed?.title, embed?.description, embed?.footer?.text, embed?.author?.name, ...fields];
  return texts.reduce((total, text) => total + size(text), 0);
}

function componentFindings(rows: any[]): Finding[] {
  const ids = new Set<string>();
  const buttonFindings = (button: any, at: string) => [
    (button?.type !== 2 || ![1, 2, 3, 4, 5].includes(button.style)) && `${at}.style: Not a button.`,
    (isSet(button?.label) || !button?.emoji) && badLength(`${at}.label`, button?.label, 1, 80),
    button?.style === 5
      ? badUrl(`${at}.url`, button.url ?? '', 512)
      : badLength(`${at}.custom_id`, button?.custom_id, 1, 100) ||
        (ids.size === ids.add(button.custom_id).size && `${at}.custom_id: Component custom id cannot be duplicated`),
  ];
  return rows.flatMap((row, index) => [
    (row?.type !== 1 || !row.components?.length) && `components.${index}: Must be an action row that is not empty.`,
    badList(`components.${index}.components`, row?.components, 5),
    ...listOf(row?.components).flatMap((button, column) =>
      buttonFindings(button, `components.${index}.components.${column}`),
    ),
  ]);
}

function mentionFindings(allowed: any): Finding[] {
  const parse = listOf(allowed?.parse);
  return [
    parse.some((word) => !['users', 'roles', 'everyone'].includes(word)) && 'allowed_mentions.parse: Unknown value.',
    ...['users', 'roles'].flatMap((kind) => [
      badList(`allowed_mentions.${kind}`, allowed?.[kind], 100),
      parse.includes(kind) &&
        allowed[kind]?.length > 0 &&
        `allowed_mentions: parse and ${kind} are mutually exclusive.`,
    ]),
  ];
}

export function badWebhookName(path: string, name: unknown) {
  return badLength(path, name, 1, 80) || (/discord|clyde/i.test(String(name)) && `${path}: Cannot contain that word.`);
}

export function isEmptyMessage(body: any) {
  return size(body.content) === 0 && !body.embeds?.length && !body.components?.length;
}

export function fieldProblems(body: any): string[] {
  const embeds = listOf(body.embeds);
  return [
    isSet(body.content) && badLength('content', body.content, 0, 2000),
    isSet(body.nonce) && badLength('nonce', String(body.nonce), 0, 25),
    isSet(body.username) && badWebhookName('username', body.username),
    badUrl('avatar_url', body.avatar_url),
    badList('embeds', body.embeds, 10),
    ...embeds.flatMap((embed, index) => embedFindings(embed, `embeds.${index}`)),
    embeds.reduce((total, embed) => total + embedSize(embed), 0) > 6000 &&
      'embeds: Embed size exceeds maximum size of 6000',
    badList('components', body.components, 5),
    ...componentFindings(listOf(body.components)),
    ...mentionFindings(body.allowed_mentions),
  ].filter((finding) => typeof finding === 'string');
}

/** Why Discord would refuse this body of a bot's or a webhook's message. Empty if it would not. */
export function messageProblems(body: any): string[] {
  return [...fieldProblems(body), ...(isEmptyMessage(body) ? ['content: Cannot send an empty message'] : [])];
}
