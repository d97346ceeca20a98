import { sameJson } from '../../base/json.ts';
import { MAX_URL_LENGTH } from '../urls.ts';
import { fitTogether, type DiscordMessage, type Embed } from './message.ts';

/** Of several embeds with one `url` Discord shows only the first, so a later one gets a fragment of its own. */
function apart(earlier: readonly Embed[], embed: Embed): Embed {
  if (!embed.url || !earlier.some(({ url }) => url === embed.url)) return embed;
  const url = `${embed.url}#${earlier.length + 1}`;
  return { ...embed, url: embed.url.includes('#') || url.length > MAX_URL_LENGTH ? undefined : url };
}

/** One message that says all that both do, if there is one. */
export function merge(first: DiscordMessage, second: DiscordMessage): DiscordMessage | undefined {
  const [{ embeds: earlier = [], ...head }, { embeds: later = [], ...otherHead }] = [first, second];
  if (earlier.length === 0 || later.length === 0 || !sameJson(head, otherHead)) return undefined;
  const embeds = later.reduce((all, embed) => [...all, apart(all, embed)], earlier);
  return fitTogether(embeds) ? { ...head, embeds } : undefined;
}

/** Joins neighbours wherever they fit in one message, keeping their order. */
export function packMessages(messages: readonly DiscordMessage[]): DiscordMessage[] {
  const packed: DiscordMessage[] = [];
  for (const message of messages) {
    const last = packed.at(-1);
    const merged = last && merge(last, message);
    if (merged) packed.pop();
    packed.push(merged ?? message);
  }
  return packed;
}
