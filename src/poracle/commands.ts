// What is sent to Poracle's command route, and how to read its answers. It answers 200 whatever happens.
import { z } from 'zod';
import { nextTime, parseTimes } from '../alerts/summaries/times.ts';
import { quote } from './api.ts';

export const commandReply = z.object({
  replies: z.array(z.object({ text: z.string().optional(), react: z.string().optional() })).nullable(),
});

/** Any one, from Monday to Monday. */
const WEEK = { start: Date.UTC(2024, 0, 1), end: Date.UTC(2024, 0, 8) };

export interface AreaChange {
  verb: 'add' | 'remove';
  names: string[];
}

/** On one line, or Poracle would run the rest of a value as further commands. */
export function bareCommand(command: string, prefix: string): string {
  const line = command.replace(/[\r\n]+/g, ' ').trim();
  return line.startsWith(prefix) && !/\w$/.test(prefix) ? line.slice(prefix.length) : line;
}

export function wordsOf(command: string): string[] {
  return [...command.toLowerCase().matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
}

/**
 * Area changes do not go as commands. There, an unknown area gets the same answer as one that is set already, and a
 * name such as Namen is taken for the option `name`.
 */
export function areaChangeOf(words: readonly string[]): AreaChange | undefined {
  const [command, verb = 'list', ...names] = words.filter((word) => word !== '|' && word !== '');
  if (command !== 'area' || ['list', 'show', 'overview'].includes(verb)) return undefined;
  return verb === 'add' || verb === 'remove' ? { verb, names } : { verb: 'add', names: [verb, ...names] };
}

/** The times of `summary quest settime`, or none for `cleartime`. Poracle's command route refuses both. */
export function summaryTimesOf([command, type, verb, ...times]: readonly string[]): string[] | undefined {
  if (command !== 'summary' || type !== 'quest') return undefined;
  if (verb === 'cleartime') return [];
  return verb === 'settime' && times.length > 0 ? times : undefined;
}

/** Each firing in a week, as Poracle stores it: day 1 is Monday. Throws if a time cannot be read. */
export function activeHoursOf(times: readonly string[]): { day: number; hours: number; mins: number }[] {
  const crons = times.flatMap(parseTimes);
  const after = (time: number): number => nextTime(crons, () => 0, time) ?? Infinity;
  const firings = [];
  for (let time = after(WEEK.start - 1); time < WEEK.end; time = after(time)) firings.push(new Date(time));
  return firings.map((at) => ({ day: at.getUTCDay() || 7, hours: at.getUTCHours(), mins: at.getUTCMinutes() }));
}

/** Placeholders turn spaces into underscores, and a fence may have either. */
export function sameArea(a: string, b: string): boolean {
  return a.toLowerCase().replaceAll('_', ' ') === b.toLowerCase().replaceAll('_', ' ');
}

/** Why the command was not carried out, if it was not. */
export function refusalIn({ replies }: z.infer<typeof commandReply>, prefix: string): string | undefined {
  if (!replies?.length) return `nothing ran; check that Poracle's prefix is "${prefix}"`;
  if (replies.some(({ text }) => text === 'Unknown command')) return 'unknown command';
  const refusal = replies.find(({ react }) => react?.includes('🙅'));
  return refusal && (refusal.text ? quote(refusal.text) : 'refused; command_security may limit it');
}
