import { dtsEntry, type DtsEntry, type Messages } from '../../api/messages.ts';
import { parseWith } from '../../api/parse.ts';
import { formatProblem, messageOf, type FieldPath, type Problem } from '../../base/errors.ts';
import { isObject } from '../../base/json.ts';
import { closest } from '../../base/text.ts';
import { templateError } from '../budget.ts';
import type { Template } from '../handlebars.ts';
import type { Tables } from '../tables.ts';
import { WallClock } from '../time.ts';
import { readMessageFile } from './files.ts';
import { keyProblems } from './keys.ts';
import { Library } from './library.ts';
import { compileJsonPayload, compilePayload, type Payload } from './payload.ts';

const MAX_ENTRIES = 2000;

export interface Entry extends Omit<DtsEntry, 'template' | 'templateFile'> {
  /** Names it in warnings. */
  label: string;
  /** An entry that does not compile throws here, so that its alerts get the built-in message and a warning. */
  payload: Payload;
  /** The Discord mentions that its own texts name. */
  mentions: readonly string[];
}

/** An AlertTemplate's messages, compiled. */
export interface MessageSet {
  /** Earlier ones win. */
  entries: Entry[];
  partials: ReadonlyMap<string, Template>;
  variables: ReadonlyMap<string, Template>;
  tables: Tables;
  language: string;
  wallClock: WallClock;
  /** With paths from `spec.messages`. Whatever has none still works. */
  problems: Problem[];
}

/** Text by file name, as one ConfigMap holds it. */
export type MessageFiles = Readonly<Record<string, string>>;

/** Where something was written. */
interface Origin {
  path: FieldPath;
  /** The place within a ConfigMap. */
  within?: string;
}

interface Sources {
  entries: (Origin & { entry: unknown })[];
  partials: Map<string, Origin & { text: string }>;
  includes: Map<string, string>;
  tables: Map<string, Tables[string]>;
  problems: Problem[];
}

function problemAt({ path, within }: Origin, message: string): Problem {
  return { path, message: within ? `${within}: ${message}` : message };
}

function addTables(sources: Sources, tables: Tables): void {
  for (const [name, rows] of Object.entries(tables)) sources.tables.set(name, { ...sources.tables.get(name), ...rows });
}

/** A list overrides those that were added before it, and within it the first entry wins. */
function addEntries(sources: Sources, entries: readonly unknown[], originOf: (index: number) => Origin): void {
  sources.entries = [...entries.map((entry, index) => ({ entry, ...originOf(index) })), ...sources.entries];
}

function addFile(sources: Sources, path: FieldPath, name: string, text: string): void {
  const file = readMessageFile(name, text);
  sources.includes.set(name, text);
  if (file.kind === 'damaged') sources.problems.push(problemAt({ path, within: name }, file.message));
  else if (file.kind === 'tables') addTables(sources, file.tables);
  else if (file.kind === 'entries')
    addEntries(sources, file.entries, (index) => ({ path, within: `${name}, entry ${index + 1}` }));
  else if (file.kind === 'partials')
    for (const [partial, body] of Object.entries(file.partials))
      sources.partials.set(partial, { text: body, path, within: `${name}, partial ${partial}` });
}

function gather(messages: Partial<Messages>, configMaps: readonly MessageFiles[]): Sources {
  const sources: Sources = { entries: [], partials: new Map(), includes: new Map(), tables: new Map(), problems: [] };
  // As in Poracle, the main file comes first so that the others can override it.
  const order = (name: string): string => (name.toLowerCase() === 'dts.json' ? '' : name);
  for (const [index, files] of configMaps.entries())
    for (const [name, text] of Object.entries(files).sort(([a], [b]) => (order(a) < order(b) ? -1 : 1)))
      addFile(sources, ['configMapRefs', index], name, text);
  addEntries(sources, messages.entries ?? [], (index) => ({ path: ['entries', index] }));
  for (const [name, text] of Object.entries(messages.partials ?? {}))
    sources.partials.set(name, { text, path: ['partials', name] });
  for (const [name, text] of Object.entries(messages.includes ?? {})) sources.includes.set(name, text);
  addTables(sources, messages.tables ?? {});
  return sources;
}

/** Files gather keys of their own over the years, which are no reason to refuse an entry. A near miss is. */
function parseEntry(value: unknown): DtsEntry {
  if (!isObject(value)) return parseWith(dtsEntry, value);
  const fields = Object.entries(value).flatMap(([key, field]): [string, unknown][] => {
    const known = closest(key, Object.keys(dtsEntry.shape));
    if (known === undefined || field === null) return [];
    const name = known.toLowerCase() === key.trim().toLowerCase() ? known : key;
    return [[name, name === 'platform' && typeof field === 'string' ? field.trim().toLowerCase() : field]];
  });
  return parseWith(dtsEntry, Object.fromEntries(fields));
}

function payloadOf({ template, templateFile }: DtsEntry, library: Library): Payload {
  if (templateFile) return compileJsonPayload(templateFile, library);
  if (!template) throw templateError('add a template or a templateFile');
  return compilePayload(template, library);
}

function compileEntry(entry: DtsEntry, library: Library, report: (message: string) => void): Entry {
  const { template, templateFile, ...selectors } = entry;
  const described = {
    ...selectors,
    label: `the ${entry.type} message${entry.id === undefined ? '' : ` "${entry.id}"`}`,
  };
  for (const problem of template ? keyProblems(template) : []) report(problem);
  try {
    const payload = payloadOf(entry, library);
    return { ...described, payload, mentions: JSON.stringify(template ?? '').match(/@everyone|<@&?\d+>/g) ?? [] };
  } catch (error) {
    report(messageOf(error));
    const payload = (): never => {
      throw error;
    };
    return { ...described, payload, mentions: [] };
  }
}

/** Never throws, and does no I/O. `configMaps` are the contents of `messages.configMapRefs`, in order. */
export function loadMessages(messages: Partial<Messages> = {}, configMaps: readonly MessageFiles[] = []): MessageSet {
  const { entries, partials, includes, tables, problems } = gather(messages, configMaps);
  const library = new Library(includes, partials.keys());
  function attempt<T>(origin: Origin, work: () => T): T[] {
    try {
      return [work()];
    } catch (error) {
      problems.push(problemAt(origin, messageOf(error)));
      return [];
    }
  }
  const compileAll = (texts: [string, Origin & { text: string }][]): Map<string, Template> =>
    new Map(texts.flatMap(([name, source]) => attempt(source, () => [name, library.compile(source.text)] as const)));
  if (entries.length > MAX_ENTRIES)
    problems.push({ path: [], message: `has more than ${MAX_ENTRIES} entries; remove some` });
  const [wallClock = new WallClock()] = attempt({ path: ['timeZone'] }, () => wallClockIn(messages.timeZone));

  return {
    entries: entries
      .slice(0, MAX_ENTRIES)
      .flatMap((source) =>
        attempt(source, () =>
          compileEntry(parseEntry(source.entry), library, (message) => problems.push(problemAt(source, message))),
        ),
      ),
    partials: compileAll([...partials]),
    variables: compileAll(
      Object.entries(messages.variables ?? {}).map(([name, text]) => [name, { text, path: ['variables', name] }]),
    ),
    tables: Object.fromEntries(tables),
    language: messages.language ?? 'en',
    wallClock,
    problems,
  };
}

function wallClockIn(timeZone: string | undefined): WallClock {
  try {
    return new WallClock(timeZone);
  } catch {
    throw templateError(`"${timeZone ?? ''}" is not a time zone; use an IANA name such as Europe/Brussels`);
  }
}

export function describeProblems({ problems }: MessageSet): string[] {
  return problems.map(({ path, message }) => formatProblem({ path: ['messages', ...path], message }));
}
