// Flags are data, so that `--help` loads none of the code behind them. Keep the imports of this folder light.
import { durationMs } from '../../base/duration.ts';

export interface Flag<T> {
  /** The placeholder in help. A switch has none. */
  argument?: string;
  short?: string;
  description: string;
  /** As it would be typed. */
  default?: string;
  /** May be given several times, or once with commas. */
  repeatable?: boolean;
  /** Throws with the fix if the text is wrong. The error never repeats the text, which may be a credential. */
  parse(text: string | undefined): T;
}

export type Values<Flags> = { readonly [Name in keyof Flags]: Flags[Name] extends Flag<infer T> ? T : never };

export function optional<T = string>(
  argument: string,
  description: string,
  parse: (text: string) => T = (text) => text as T,
): Flag<T | undefined> {
  return { argument, description, parse: (text) => (text ? parse(text) : undefined) };
}

export function withDefault<T = string>(
  argument: string,
  description: string,
  fallback: string,
  parse: (text: string) => T = (text) => text as T,
): Flag<T> {
  return {
    argument,
    description,
    default: fallback,
    parse: (text) => parse(text === undefined || text === '' ? fallback : text),
  };
}

export function list(argument: string, description: string): Flag<string[]> {
  const parse = (text = ''): string[] => text.split(',').flatMap((item) => item.trim() || []);
  return { argument, description, repeatable: true, parse };
}

/** `--name`, or `--name=false`. */
export function toggle(description: string, fallback = false): Flag<boolean> {
  const parse = (text: string | undefined): boolean =>
    text ? oneOf('true', 'false', '1', '0')(text).match(/true|1/) !== null : fallback;
  return { description, default: String(fallback), parse };
}

export function oneOf<const Choice extends string>(...choices: Choice[]): (text: string) => Choice {
  return (text) => {
    const choice = choices.find((known) => known === text.toLowerCase());
    if (choice === undefined) throw new RangeError(`must be one of ${choices.join(', ')}`);
    return choice;
  };
}

export function integer(min: number, max: number): (text: string) => number {
  return (text) => {
    if (!/^\d+$/.test(text) || Number(text) < min || Number(text) > max)
      throw new RangeError(`must be a whole number from ${min} to ${max}`);
    return Number(text);
  };
}

/** Without a trailing slash. */
export function baseUrl(text: string): string {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) throw new RangeError('must be an http:// or https:// URL');
  return text.replace(/\/+$/, '');
}

/** In milliseconds. */
export const duration = durationMs;
