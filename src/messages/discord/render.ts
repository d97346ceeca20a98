import type { DiscordStyle } from '../../api/destinations.ts';
import { SEVERITIES } from '../../api/event.ts';
import type { JsonObject } from '../../base/json.ts';
import { cardOf } from '../card.ts';
import type { RenderContext, Rendered } from '../context.ts';
import { alertsOf, type Dispatch } from '../dispatch.ts';
import { plainOf, spansOf } from '../dts/payload.ts';
import { renderWithFallback } from '../dts/render.ts';
import { webUrl } from '../urls.ts';
import { builtInEmbeds } from './built-in.ts';
import { embedFrom } from './embed.ts';
import { defuseMentions, toMarkdown } from './markdown.ts';
import { fitMessage, fitUsername, LIMITS, type AllowedMentions, type DiscordMessage } from './message.ts';

/** A template's output beyond this many messages is dropped, so that one alert cannot flood a channel. */
const MAX_CUSTOM_MESSAGES = 10;

function pingsFor(dispatch: Dispatch, { mentions }: DiscordStyle): AllowedMentions {
  const threshold = SEVERITIES.indexOf(mentions?.severity ?? 'low');
  const isUrgent = alertsOf(dispatch).some(
    ({ state, severity }) => state === 'firing' && SEVERITIES.indexOf(severity) >= threshold,
  );
  if (!mentions || !isUrgent) return { parse: [] };
  const { everyone, roles, users } = mentions;
  return {
    parse: everyone ? ['everyone'] : [],
    roles: roles && [...new Set(roles)],
    users: users && [...new Set(users)],
  };
}

function tagsOf({ parse, roles = [], users = [] }: AllowedMentions): string[] {
  return [...parse.map((word) => `@${word}`), ...roles.map((id) => `<@&${id}>`), ...users.map((id) => `<@${id}>`)];
}

/** `style` holds the destination's own name, picture and mentions. */
export function renderDiscord(
  dispatch: Dispatch,
  context: RenderContext,
  style: DiscordStyle = {},
): Rendered<DiscordMessage> {
  const pings = pingsFor(dispatch, style);
  const tags = tagsOf(pings);
  const sender = (payload: JsonObject): DiscordMessage => ({
    username: fitUsername(plainOf(payload.username) || style.username),
    avatar_url: webUrl(plainOf(payload.avatar_url)) ?? webUrl(style.avatarUrl),
    allowed_mentions: pings,
  });
  return renderWithFallback(dispatch, context, {
    platform: 'discord',
    builtIn: () =>
      fitMessage({
        ...sender({}),
        content: tags.join(' '),
        embeds: builtInEmbeds(cardOf(dispatch, context.organization)),
      }),
    custom(payload, { mentions }) {
      const spans = spansOf(payload.content);
      const content = toMarkdown(tags.length > 0 ? defuseMentions(spans) : spans);
      const embeds = [payload.embed ?? [], payload.embeds ?? []].flat().slice(0, LIMITS.embeds).map(embedFrom);
      const message = { ...sender(payload), content, embeds };
      // An entry that names a mention decides itself when and where it appears.
      const unplaced = tags.filter((tag) => !mentions.includes(tag));
      const parts = fitMessage(message);
      const pinging = parts.length > 0 && unplaced.length > 0;
      return (pinging ? fitMessage({ ...message, content: [...unplaced, content].join(' ') }) : parts).slice(
        0,
        MAX_CUSTOM_MESSAGES,
      );
    },
  });
}
