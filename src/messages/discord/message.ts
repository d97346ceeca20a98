// Discord's message shape and limits.
import { truncate } from '../../base/text.ts';
import { splitText } from '../split.ts';
import { wellFormed } from '../values.ts';

export const LIMITS = {
  content: 2000,
  embeds: 10,
  allEmbeds: 6000,
  title: 256,
  description: 4096,
  fields: 25,
  fieldName: 256,
  fieldValue: 1024,
  footer: 2048,
  author: 256,
  username: 80,
} as const;

export interface Field {
  name: string;
  value: string;
  inline?: boolean;
}

export interface Embed {
  title?: string;
  url?: string;
  description?: string;
  color?: number;
  timestamp?: string;
  author?: { name: string; url?: string; icon_url?: string };
  thumbnail?: { url: string };
  image?: { url: string };
  fields?: Field[];
  footer?: { text: string; icon_url?: string };
}

export interface AllowedMentions {
  parse: 'everyone'[];
  roles?: string[];
  users?: string[];
}

export interface DiscordMessage {
  content?: string;
  embeds?: Embed[];
  /** For webhooks only, as is `avatar_url`. */
  username?: string;
  avatar_url?: string;
  allowed_mentions: AllowedMentions;
}

export function lengthOf(embeds: readonly Embed[]): number {
  const texts = embeds.flatMap(({ title, description, author, footer, fields = [] }) => [
    title,
    description,
    author?.name,
    footer?.text,
    ...fields.flatMap(({ name, value }) => [name, value]),
  ]);
  return texts.reduce((sum, text) => sum + (text?.length ?? 0), 0);
}

export function fitTogether(embeds: readonly Embed[]): boolean {
  return embeds.length <= LIMITS.embeds && lengthOf(embeds) <= LIMITS.allEmbeds;
}

function cut(text: string | undefined, max: number): string | undefined {
  return truncate(wellFormed(text ?? '').trim(), max) || undefined;
}

// Discord refuses a blank name, and this is the customary stand-in.
const BLANK = '\u200B';

function fitFields(fields: readonly Field[]): Field[] {
  return fields.flatMap(({ name, value, inline }) =>
    splitText(wellFormed(value), LIMITS.fieldValue).map((piece, index) => ({
      name: (index === 0 ? cut(name, LIMITS.fieldName) : undefined) ?? BLANK,
      value: piece,
      inline,
    })),
  );
}

/** Short parts are cut and empty ones dropped. A long description or list of fields runs on into further embeds. */
function fitEmbed(embed: Embed): Embed[] {
  const { url, color, thumbnail, image, timestamp } = embed;
  const [name, text] = [cut(embed.author?.name, LIMITS.author), cut(embed.footer?.text, LIMITS.footer)];
  const [description, ...more] = splitText(wellFormed(embed.description ?? ''), LIMITS.description);
  let last: Embed = { title: cut(embed.title, LIMITS.title), url, description, color, thumbnail };
  if (name) last.author = { ...embed.author, name };
  const embeds = [last];
  const runOn = (rest: Embed): void => {
    last = { ...rest, color };
    embeds.push(last);
  };
  for (const piece of more) runOn({ description: piece });
  for (const field of fitFields(embed.fields ?? [])) {
    const fields = [...(last.fields ?? []), field];
    if (fields.length <= LIMITS.fields && fitTogether([{ ...last, fields }])) last.fields = fields;
    else runOn({ fields: [field] });
  }
  const footer = text ? { ...embed.footer, text } : undefined;
  if (!fitTogether([{ ...last, footer }])) runOn({});
  Object.assign(last, { image, footer, timestamp });
  return embeds.filter((part) => lengthOf([part]) > 0 || (part.image ?? part.thumbnail));
}

/** Discord refuses a webhook name that holds `discord` or `clyde`, or is `everyone` or `here`. */
export function fitUsername(name: string | undefined): string | undefined {
  const allowed = name
    ?.replace(/(d)(iscord)|(c)(lyde)|^\s*(e)(veryone)\s*$|^\s*(h)(ere)\s*$/gi, '$1$3$5$7\u200A$2$4$6$8')
    .replaceAll('```', "'''");
  return cut(allowed, LIMITS.username);
}

/** As many messages as it takes, each within every limit. None if there is nothing to show. */
export function fitMessage({
  content = '',
  embeds = [],
  allowed_mentions: pings,
  ...sender
}: DiscordMessage): DiscordMessage[] {
  const messages: DiscordMessage[] = [];
  const add = (part: Partial<DiscordMessage>): void => {
    messages.push({ ...part, ...sender, allowed_mentions: part.content ? pings : { parse: [] } });
  };
  for (const piece of splitText(wellFormed(content), LIMITS.content)) add({ content: piece });
  for (const embed of embeds.flatMap(fitEmbed)) {
    const last = messages.at(-1);
    const together = [...(last?.embeds ?? []), embed];
    if (last && fitTogether(together)) last.embeds = together;
    else add({ embeds: [embed] });
  }
  return messages;
}
