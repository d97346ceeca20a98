import { parse, TomlError } from 'smol-toml';
import { z } from 'zod';
import { parseWith } from '../../api/parse.ts';
import { PermanentError } from '../../base/errors.ts';
import { isObject } from '../../base/json.ts';
import { parseJsonc } from '../../base/jsonc.ts';
import { respell } from './respell.ts';

const rule = z.object({
  name: z.string().min(1),
  guild: z.string(),
  template: z.string(),
  filter: z.string().default(''),
  params: z.array(z.string()),
  remove_missing: z.boolean().default(false),
});

const text = z.string().default('');

const config = z.object({
  autocreate: z
    .object({ removal_safety_max_percent: z.int().default(20), rules: z.array(z.unknown()).default([]) })
    .prefault({}),
  discord: z
    .object({
      prefix: z.string().default('!'),
      token: z.unknown().optional(),
      command_token: text,
      thread_keep_alive_interval_hours: z.number().default(24),
    })
    .prefault({}),
  geofence: z
    .object({
      paths: z.array(z.string()).default([]),
      default_name: text,
      koji: z.object({ bearer_token: text }).prefault({}),
    })
    .prefault({}),
  general: z.object({ locale: text, default_timezone: text }).prefault({}),
  processor: z.object({ api_secret: text }).prefault({}),
  alerter: z.object({ api_secret: text }).prefault({}),
});

export type Config = z.output<typeof config>;
export type ConfigRule = z.output<typeof rule>;

function parseToml(toml: string): unknown {
  try {
    const content = parse(toml, { integersAsBigInt: 'asNeeded' });
    // A guild id without quotes is too long for a number.
    return JSON.parse(
      JSON.stringify(content, (_key, value: unknown) => (typeof value === 'bigint' ? String(value) : value)),
    );
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // After its first line the message quotes the file, tokens and all.
    const [what = ''] = error.message.replace('Invalid TOML document: ', '').split('\n', 1);
    throw new PermanentError('BadToml', `line ${error.line}, column ${error.column} is not valid TOML: ${what}`);
  }
}

function overlay(base: unknown, over: unknown): unknown {
  if (!isObject(base) || !isObject(over)) return over ?? base;
  return Object.fromEntries(Object.keys({ ...base, ...over }).map((key) => [key, overlay(base[key], over[key])]));
}

/** Poracle's config editor keeps its changes in overrides.json, which wins over config.toml. */
export function parseConfig(toml = '', overridesJson = '{}'): Config {
  return parseWith(config, overlay(respell(config, parseToml(toml)), respell(config, parseJsonc(overridesJson))));
}

export function parseRule(value: unknown, onUnknown: Parameters<typeof respell>[2]): ConfigRule {
  const fields = respell(rule, value, onUnknown);
  if (isObject(fields) && Number.isSafeInteger(fields.guild)) fields.guild = String(fields.guild);
  return parseWith(rule, fields);
}

export function secretsOf({ discord, geofence, processor, alerter }: Config): string[] {
  const all = [
    discord.token,
    discord.command_token,
    geofence.koji.bearer_token,
    processor.api_secret,
    alerter.api_secret,
  ];
  return all.flat().filter((secret): secret is string => typeof secret === 'string' && secret !== '');
}
