import { messageOf, PermanentError } from '../base/errors.ts';
import { alertsFlags } from './flags/alerts.ts';
import { apiFlags } from './flags/api.ts';
import { autocreateFlags } from './flags/autocreate.ts';
import { certificatesFlags } from './flags/certificates.ts';
import { coreFlags } from './flags/core.ts';
import { destinationsFlags } from './flags/destinations.ts';
import { discordFlags } from './flags/discord.ts';
import { domainsFlags } from './flags/domains.ts';
import type { Flag, Values } from './flags/flag.ts';
import { receiversFlags } from './flags/receivers.ts';
import { transparencyFlags } from './flags/transparency.ts';

/** Every flag of `belfry run`, by its name in camel case. */
export const RUN_FLAGS = {
  ...coreFlags,
  ...apiFlags,
  ...discordFlags,
  ...autocreateFlags,
  ...alertsFlags,
  ...destinationsFlags,
  ...receiversFlags,
  ...certificatesFlags,
  ...domainsFlags,
  ...transparencyFlags,
};

export type Settings = Values<typeof RUN_FLAGS>;

export function flagName(name: string): string {
  return `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

export function variableName(name: string): string {
  return `BELFRY_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}

/** From the flags that were given, to their values with the defaults filled in. A bare switch comes as `true`. */
export function parseFlags<Flags extends Record<string, Flag<unknown>>>(
  flags: Flags,
  given: Partial<Record<keyof Flags, string | true>>,
): Values<Flags> {
  const values = Object.entries(flags).map(([name, flag]) => {
    try {
      return [name, flag.parse(given[name]?.toString())];
    } catch (cause) {
      throw new PermanentError('BadFlag', `${flagName(name)}: ${messageOf(cause)}`, { cause });
    }
  });
  return Object.fromEntries(values) as Values<Flags>;
}
