import { isObject, type JsonObject } from '../../base/json.ts';
import { closest } from '../../base/text.ts';

const CONTENT_KEYS = ['content', 'embed', 'embeds', 'sticker', 'photo', 'location', 'venue'];
const PAYLOAD_KEYS = [...CONTENT_KEYS, 'username', 'avatar_url', 'parse_mode', 'webpage_preview', 'send_order'];
const EMBED_KEYS = 'title url description color timestamp author thumbnail image fields footer'.split(' ');

function typosIn(part: unknown, known: readonly string[]): string[] {
  return Object.keys(isObject(part) ? part : {}).flatMap((key) => {
    const meant = known.includes(key) ? undefined : closest(key, known);
    return meant === undefined ? [] : `template has an unknown field ${key}; did you mean ${meant}?`;
  });
}

/** What is wrong with a payload's keys. One that is like none of ours is ignored, since other programs read others. */
export function keyProblems(template: JsonObject): string[] {
  const embeds = [template.embed, template.embeds].flat();
  const typos = [...typosIn(template, PAYLOAD_KEYS), ...embeds.flatMap((embed) => typosIn(embed, EMBED_KEYS))];
  if (typos.length > 0 || CONTENT_KEYS.some((key) => key in template)) return typos;
  return [`template has nothing to send; give it one of ${CONTENT_KEYS.join(', ')}`];
}
