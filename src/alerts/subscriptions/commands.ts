// Compiles the `commands` of a channel or thread to what it subscribes to.
import { MODULE_NAMES, SEVERITIES, type ModuleName, type Severity } from '../../api/event.ts';
import { messageOf, PermanentError } from '../../base/errors.ts';
import { closest, truncate } from '../../base/text.ts';
import { compileCondition, type Condition } from '../cel/condition.ts';
import { combineBounds, FILTER_FIELDS, parseBound, type Bound, type Filter } from './filters.ts';

export const EVERYTHING = 'everything';
const SCANNER_TYPES = 'pokemon raid egg quest invasion lure gym weather nest fort_update max_battle'.split(' ');
const KNOWN_SUBJECTS = [EVERYTHING, ...MODULE_NAMES, ...SCANNER_TYPES, 'alert', 'report'];
const ALIASES = new Map([
  ['fort', 'fort_update'],
  ['maxbattle', 'max_battle'],
]);

type Conditions = Partial<Record<ModuleName, Condition>>;

export interface Subscription {
  /** `everything`, a module or an event type, in lower case. */
  subject: string;
  filters: Filter[];
  severity?: Severity;
  summary?: boolean;
  clean?: boolean;
  templateId?: string;
  /** In metres from the target's position. It takes the place of the areas. */
  distance?: number;
  /** For each module whose variables it fits. */
  where?: Conditions;
}

export interface CompiledCommands {
  /** As `foldArea` gives them. Undefined if no area was ever named, which means any. */
  areas: Set<string> | undefined;
  subscriptions: Subscription[];
  /** `index` is the command's place in the list. */
  problems: { index: number; message: string }[];
}

export interface CommandOptions {
  /** When false, `d<metres>` is a problem. */
  hasPosition?: boolean;
  /** Share one among targets, so that a `where` is compiled once. */
  conditions?: Map<string, Conditions>;
}

interface Word {
  text: string;
  isQuoted: boolean;
}

export function foldArea(name: string): string {
  return name.normalize('NFC').toLowerCase().replaceAll('_', ' ').trim();
}

function refuse(message: string): never {
  throw new PermanentError('InvalidCommand', message);
}

/** Splits at spaces. Double quotes group, and all that follows a bare `where` is CEL. */
function split(command: string): { words: Word[]; where?: string } {
  const words: Word[] = [];
  for (const { 0: raw, index } of command.matchAll(/(?:"[^"]*"|[^\s"]+)+|"/g)) {
    if (raw === '"') refuse('a quote is not closed');
    if (raw.toLowerCase() === 'where' && words[0]?.text.toLowerCase() !== 'area')
      return { words, where: command.slice(index + raw.length).trim() };
    words.push({ text: raw.replaceAll('"', ''), isQuoted: raw.includes('"') });
  }
  return { words };
}

function compileWhere(subject: string, source: string): Conditions {
  if (!source) refuse('add a condition after "where"');
  const named = MODULE_NAMES.filter((module) => module === subject);
  const conditions: Conditions = {};
  let failure: unknown;
  for (const module of named.length > 0 ? named : MODULE_NAMES) {
    try {
      conditions[module] = compileCondition(module, source);
    } catch (error) {
      failure = error;
    }
  }
  return Object.keys(conditions).length > 0 ? conditions : refuse(`after "where", ${messageOf(failure)}`);
}

function parseSubject([word, ...rest]: Word[]): string {
  const subject = word?.text.toLowerCase() ?? '';
  if (word?.isQuoted && subject) return subject;
  if (KNOWN_SUBJECTS.includes(subject) || ALIASES.has(subject)) return ALIASES.get(subject) ?? subject;
  if (!subject || parseBound(subject) || /^(severity:.*|summary|clean|d\d+)$/.test(subject))
    refuse('first name what to track: everything, a module or an event type');
  const meant = closest(subject, KNOWN_SUBJECTS);
  const otherwise = `If "${subject}" is an event type, put it in quotes`;
  if (meant) refuse(`did you mean ${meant}? ${otherwise}`);
  // Poracle's `track pikachu iv100` would wait for ever for an event of that type.
  if (rest.some(({ text }) => parseBound(text.toLowerCase())))
    refuse(`a Pokémon goes by its number, as in "track pokemon iv100 where pokemon_id == 25". ${otherwise}`);
  return subject;
}

function parseOption(text: string): Partial<Subscription> {
  const word = text.toLowerCase();
  if (word === 'summary' || word === 'clean') return { [word]: true };
  const [, templateId] = /^template:?([^:].*)$/i.exec(text) ?? [];
  if (templateId) return { templateId };
  const [, metres] = /^d:?(\d{1,8})$/.exec(word) ?? [];
  if (metres) return { distance: Number(metres) || undefined };
  if (word.startsWith('severity:')) {
    const severity = SEVERITIES.find((known) => word === `severity:${known}`);
    return severity ? { severity } : refuse(`the severities are ${SEVERITIES.join(', ')}`);
  }
  return refuse(
    `"${text}" is not understood; use severity:<level>, summary, clean, template<id>, d<metres>, where <CEL>, or a number after ${FILTER_FIELDS.join(', ')}`,
  );
}

function parseTrack(words: Word[], where: string | undefined, options: CommandOptions): Subscription {
  const subject = parseSubject(words);
  const subscription: Subscription = { subject, filters: [] };
  const bounds: Bound[] = [];
  for (const { text } of words.slice(1)) {
    const bound = parseBound(text.toLowerCase());
    if (bound && (bound.end ?? Infinity) < bound.value) refuse(`"${text}" is an empty range; put the lower end first`);
    if (bound) bounds.push(bound);
    else Object.assign(subscription, parseOption(text));
  }
  if (subscription.distance && options.hasPosition === false)
    refuse('a distance needs a position to measure from; give the item a position or a fence');
  if (where !== undefined) {
    const key = `${subject} ${where}`;
    subscription.where = options.conditions?.get(key) ?? compileWhere(subject, where);
    options.conditions?.set(key, subscription.where);
  }
  return { ...subscription, filters: combineBounds(bounds, subject) };
}

function changeAreas(areas: Set<string>, [verb, ...words]: Word[]): Set<string> {
  const action = verb?.text.toLowerCase();
  const names = words.map(({ text }) => foldArea(text));
  if ((action !== 'add' && action !== 'remove') || names.length === 0 || names.includes(''))
    refuse('write it as "area add NAME…" or "area remove NAME…"');
  for (const name of names) areas[action === 'add' ? 'add' : 'delete'](name);
  return areas;
}

function apply(compiled: CompiledCommands, command: string, options: CommandOptions): void {
  const { words, where } = split(command.trim().replace(/^!/, ''));
  const verb = words[0]?.text.toLowerCase() ?? '';
  if (verb === 'area') compiled.areas = changeAreas(compiled.areas ?? new Set(), words.slice(1));
  else if (verb === 'track') compiled.subscriptions.push(parseTrack(words.slice(1), where, options));
  else if (KNOWN_SUBJECTS.includes(verb) || ALIASES.has(verb))
    compiled.subscriptions.push(parseTrack(words, where, options));
  else {
    const meant = closest(verb, ['area', 'track', ...KNOWN_SUBJECTS]);
    refuse(`unknown command; ${meant ? `did you mean ${meant}?` : 'start with "area" or "track"'}`);
  }
}

/** Never throws: a command that cannot be understood is a problem, and the others still count. */
export function compileCommands(commands: readonly string[], options: CommandOptions = {}): CompiledCommands {
  const compiled: CompiledCommands = { areas: undefined, subscriptions: [], problems: [] };
  for (const [index, command] of commands.entries()) {
    try {
      apply(compiled, command, options);
    } catch (error) {
      compiled.problems.push({ index, message: `"${truncate(command, 80)}": ${messageOf(error)}` });
      // It may have been meant to name an area, and a typo must not show a channel the alerts of every team.
      if (!/^\s*!?track\s/i.test(command)) compiled.areas ??= new Set();
    }
  }
  return compiled;
}
