// What is sent to Poracle's command route, and how to read its answers. It answers 200 whatever happens.
import { z } from 'zod';
import { quote } from './api.ts';

export const commandReply = z.object({
  replies: z.array(z.object({ text: z.string().optional(), react: z.string().optional() })).nullable(),
});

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
