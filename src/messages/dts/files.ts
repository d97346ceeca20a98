// Tells what each of a user's message files holds, by its name and shape.
import { messageOf } from '../../base/errors.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { parseJsonc } from '../../base/jsonc.ts';

export type MessageFile =
  | { kind: 'entries'; entries: unknown[] }
  | { kind: 'partials'; partials: Record<string, string> }
  | { kind: 'tables'; tables: Record<string, JsonObject> }
  | { kind: 'text' }
  | { kind: 'damaged'; message: string };

const JSON_ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/g;

/** Poracle renders a message as one JSON text, so its partials are escaped twice. */
function partialsFrom(content: JsonObject): MessageFile {
  const partials = Object.entries(content).map(([name, value]): [string, unknown[]] => [name, [value].flat()]);
  const [bad] = partials.find(([, lines]) => lines.some((line) => typeof line !== 'string')) ?? [];
  if (bad !== undefined) return { kind: 'damaged', message: `the partial "${bad}" must be text` };
  const unescape = (text: string): string => text.replace(JSON_ESCAPE, (escape) => JSON.parse(`"${escape}"`) as string);
  return {
    kind: 'partials',
    partials: Object.fromEntries(partials.map(([name, lines]) => [name, unescape(lines.join(''))])),
  };
}

function isCustomMap(value: unknown): value is { name: string; map: JsonObject } {
  return isObject(value) && typeof value.name === 'string' && isObject(value.map);
}

function classify(stem: string, content: unknown): MessageFile {
  const items: unknown[] = Array.isArray(content) ? content : [content];
  if (items.length > 0 && items.every(isCustomMap))
    return { kind: 'tables', tables: Object.fromEntries(items.map(({ name, map }) => [name, map])) };
  if (Array.isArray(content)) return { kind: 'entries', entries: items };
  if (!isObject(content)) return { kind: 'damaged', message: 'must hold a list of DTS entries, partials or a table' };
  if (/(^|[._-])partials$/i.test(stem)) return partialsFrom(content);
  if ('type' in content && ('template' in content || 'templateFile' in content))
    return { kind: 'entries', entries: items };
  if (stem.toLowerCase() !== 'emoji') return { kind: 'tables', tables: { [stem]: content } };
  // Poracle's emoji.json has a table for each platform. Discord's custom emoji mean nothing elsewhere.
  const { discord, telegram, ...shared } = content;
  const overrides = Object.entries({ discord, telegram }).filter((entry): entry is [string, JsonObject] =>
    isObject(entry[1]),
  );
  return {
    kind: 'tables',
    tables: {
      emoji: shared,
      ...Object.fromEntries(overrides.map(([platform, table]) => [`emoji.${platform}`, table])),
    },
  };
}

export function readMessageFile(name: string, text: string): MessageFile {
  const stem = name.replace(/\.jsonc?$/i, '');
  if (stem === name) return { kind: 'text' };
  try {
    return classify(stem, parseJsonc(text));
  } catch (error) {
    return { kind: 'damaged', message: messageOf(error) };
  }
}
