// From a source's items to the layouts that a rule wants.
import { setImmediate } from 'node:timers/promises';
import type { Position } from '../api/event.ts';
import type { AutocreateRuleSpec, ManualItem } from '../api/kinds/autocreate-rule.ts';
import type { ChannelTemplateSpec } from '../api/kinds/channel-template.ts';
import { InvalidSpecError, messageOf, PermanentError, type FieldPath, type Problem } from '../base/errors.ts';
import { plural } from '../base/text.ts';
import { compileTemplate, type Template } from '../messages/handlebars.ts';
import { manualName } from './inventory.ts';
import type { Item, Listing, Skip } from './items/item.ts';
import { compileLayout, type Layout } from './layout.ts';
import { splitArguments } from './placeholders.ts';
import { measure } from './template.ts';

const ITEMS_BETWEEN_PAUSES = 25;
// Many times what the largest guild holds.
const MAX_LAYOUT_LENGTH = 32 * 2 ** 20;

export interface WantedItem extends Layout {
  name: string;
  position?: Position;
  /** Asked for by an admin, and so gives way to an item of the source. */
  isManual?: boolean;
}

export interface Selection {
  items: WantedItem[];
  skipped: Skip[];
  /** Why an item that is missing may not really be gone. Nothing is removed while this is set. */
  doubt?: string;
  /** What is allowed, but may not be meant. */
  notes?: string[];
}

/** The arguments that each param gives for an item, or undefined if the filter leaves it out. */
export type Selector = (item: Item) => string[][] | undefined;

export function compileSelector({ filter, params }: Pick<AutocreateRuleSpec, 'filter' | 'params'>): Selector {
  const problems: Problem[] = [];
  const compile = (text: string, path: FieldPath): Template[] => {
    try {
      return [compileTemplate(text)];
    } catch (error) {
      problems.push({ path, message: messageOf(error) });
      return [];
    }
  };
  const [test] = filter?.trim() ? compile(filter, ['spec', 'filter']) : [];
  const templates = params.flatMap((param, index) => compile(param, ['spec', 'params', index]));
  if (problems.length > 0) throw new InvalidSpecError(problems);
  return ({ variables }) =>
    test && ['', 'false', '0'].includes(test.render(variables).trim())
      ? undefined
      : templates.map((template) => splitArguments(template.render(variables)));
}

function doubtOf({ items, skipped }: Listing): string | undefined {
  if (skipped.some(({ item }) => item === undefined)) return 'the source has entries without a name';
  return items.length + skipped.length === 0 ? 'the source is empty' : undefined;
}

/** Tells how much text the template makes of some arguments, at most. */
function sizerFor(template: ChannelTemplateSpec): (args: readonly string[]) => number {
  const text = JSON.stringify(template);
  const placeholders = text.match(/\{\d+\}/g)?.length ?? 0;
  return (args) => text.length + placeholders * args.reduce((longest, arg) => Math.max(longest, arg.length), 0);
}

function noteOn(names: readonly string[], what: string): string[] {
  return names.length > 0 ? [`For ${plural(names.length, 'item')}, such as "${names[0] ?? ''}", ${what}`] : [];
}

/** Pauses now and then, since the filter and the number of items are the user's, and the event loop is everyone's. */
export async function select(
  listing: Listing,
  rule: { selector: Selector; template: ChannelTemplateSpec; signal?: AbortSignal },
): Promise<Selection> {
  const [layoutOf, sizeOf] = [compileLayout(rule.template), sizerFor(rule.template)];
  const items = new Map<string, WantedItem>();
  const skipped = [...listing.skipped];
  const used = measure(rule.template).params;
  const cutShort: string[] = [];
  let size = 0;
  for (const [index, item] of listing.items.entries()) {
    if (index % ITEMS_BETWEEN_PAUSES === 0) await setImmediate();
    rule.signal?.throwIfAborted();
    const { name, position } = item;
    try {
      const params = rule.selector(item);
      if (!params) continue;
      const args = params.flat();
      if (items.has(name)) throw new RangeError('an earlier item has the same name; rename one');
      size += sizeOf(args);
      if (size > MAX_LAYOUT_LENGTH) break;
      items.set(name, { name, position, ...layoutOf(args) });
      if (args.length > Math.max(params.length, used)) cutShort.push(name);
    } catch (error) {
      skipped.push({ item: name, reason: messageOf(error) });
    }
  }
  if (size > MAX_LAYOUT_LENGTH)
    throw new PermanentError(
      'TooManyItems',
      `the template, filled in for every item, is over the limit of ${MAX_LAYOUT_LENGTH / 2 ** 20} MiB; narrow spec.filter`,
    );
  const wanted = [...items.values()];
  const loose = rule.template.category ? wanted.filter(({ category }) => !category).map(({ name }) => name) : [];
  const notes = [
    ...noteOn(cutShort, `spaces split a param and a part goes unused; put it in quotes, as in '"{{name}}"'`),
    ...noteOn(loose, "the category's name is empty, so the channels are at the top level"),
  ];
  return { items: wanted, skipped, doubt: doubtOf(listing), notes };
}

/** `templateOf` may throw, which skips that item alone. */
export function withManualItems(
  selection: Selection,
  manual: readonly ManualItem[],
  templateOf: (name: string) => ChannelTemplateSpec,
): Selection {
  const [items, skipped] = [[...selection.items], [...selection.skipped]];
  for (const wish of manual) {
    const name = manualName(wish);
    try {
      if (!items.some((item) => item.name === name))
        items.push({ name, isManual: true, ...compileLayout(templateOf(wish.template))(wish.args) });
    } catch (error) {
      skipped.push({ item: name, reason: messageOf(error) });
    }
  }
  return { ...selection, items, skipped };
}
