import { z } from 'zod';
import { PermanentError } from '../base/errors.ts';
import { parseJsonc } from '../base/jsonc.ts';
import { callPoracle, ignoreStatus, quote, type PoracleConnection, type PoracleRequest } from './api.ts';
import {
  activeHoursOf,
  areaChangeOf,
  bareCommand,
  commandReply,
  refusalIn,
  sameArea,
  summaryTimesOf,
  wordsOf,
  type AreaChange,
} from './commands.ts';

/** What Poracle calls a human. */
export interface PoracleTarget {
  /** Of the channel or thread; for a webhook, its URL. */
  id: string;
  name: string;
  type: 'discord:channel' | 'discord:thread' | 'webhook';
  guildId?: string;
}

/** Every call may be repeated without harm. */
export interface Poracle {
  /** False if Poracle knew the target already. */
  register(target: PoracleTarget, signal?: AbortSignal): Promise<boolean>;
  /** Runs the commands in order as the target, and returns a sentence for each that Poracle did not carry out. */
  apply(target: PoracleTarget, commands: readonly string[], signal?: AbortSignal): Promise<string[]>;
  /** Drops the target's tracking and areas. */
  reset(target: PoracleTarget, signal?: AbortSignal): Promise<void>;
  unregister(target: PoracleTarget, signal?: AbortSignal): Promise<void>;
  reload(signal?: AbortSignal): Promise<void>;
}

export interface PoracleOptions extends PoracleConnection {
  prefix?: string;
}

const TRACKING_TYPES = [
  'pokemon',
  'raid',
  'egg',
  'quest',
  'invasion',
  'lure',
  'nest',
  'gym',
  'maxbattle',
  'fort',
] as const;

const ok = z.object({ status: z.literal('ok') });
const names = z
  .array(z.string())
  .nullable()
  .transform((list) => list ?? []);
const humanReply = z.object({
  human: z.object({
    area: z.preprocess((text) => (typeof text === 'string' ? parseJsonc(text || '[]') : text), names),
  }),
});
const rules = z.array(z.object({ uid: z.number() })).nullish();
const trackingReply = z.object(Object.fromEntries(TRACKING_TYPES.map((type) => [type, rules])));

/** One target's view of the API. */
class Session {
  readonly #options: PoracleOptions;
  readonly #target: PoracleTarget;
  readonly #signal: AbortSignal | undefined;

  constructor(options: PoracleOptions, target: PoracleTarget, signal?: AbortSignal) {
    this.#options = options;
    this.#target = target;
    this.#signal = signal;
  }

  async register(): Promise<boolean> {
    const { id, name, type } = this.#target;
    const created = await this.#call('POST', '/humans', ok, { id, name, type }).catch(ignoreStatus(409));
    return created !== undefined;
  }

  async apply(commands: readonly string[]): Promise<string[]> {
    const refusals: string[] = [];
    for (const written of commands) {
      const command = bareCommand(written, this.#prefix);
      if (command === '') continue;
      const refusal = await this.#carryOut(command);
      if (refusal) refusals.push(`Poracle did not run "${quote(command)}": ${refusal}`);
    }
    return refusals;
  }

  async reset(): Promise<void> {
    const tracking = await this.#call('GET', '/tracking/all/{id}', trackingReply).catch(ignoreStatus(404));
    if (!tracking) return;
    for (const type of TRACKING_TYPES) {
      const uids = tracking[type]?.map(({ uid }) => uid) ?? [];
      if (uids.length > 0) await this.#call('POST', `/tracking/${type}/{id}/delete?silent=true`, ok, uids);
    }
    await this.#setAreas([]);
  }

  // Only releases from 5.3 have a route for this, and the command may be switched off or translated.
  async unregister(): Promise<void> {
    const refusal = await this.#run('unregister');
    if (!(await this.#isKnown())) return;
    await this.#call('DELETE', '/v2/humans/{id}', z.unknown()).catch(ignoreStatus(404));
    if (await this.#isKnown())
      throw new PermanentError(
        'PoracleRefused',
        `Poracle did not unregister "${quote(this.#target.name)}": ${refusal ?? 'it is still there'}`,
      );
  }

  get #prefix(): string {
    return this.#options.prefix ?? '!';
  }

  #carryOut(command: string): Promise<string | undefined> {
    const words = wordsOf(command);
    const change = areaChangeOf(words);
    if (change) return this.#changeAreas(change);
    const times = summaryTimesOf(words);
    return times ? this.#setSummaryTimes(times) : this.#run(command);
  }

  async #setSummaryTimes(times: readonly string[]): Promise<string | undefined> {
    try {
      await this.#call('POST', '/summaries/{id}/quest', ok, { active_hours: activeHoursOf(times) });
      return undefined;
    } catch (error) {
      if (error instanceof PermanentError) return error.message;
      throw error;
    }
  }

  async #run(command: string): Promise<string | undefined> {
    const { id, name, guildId } = this.#target;
    const reply = await this.#call('POST', '/command', commandReply, {
      text: `${this.#prefix}${command}`,
      // In a channel only admins may give commands, but in a direct message anyone may for themselves.
      ...{ platform: 'discord', is_dm: true, user_id: id, user_name: name, channel_id: id, guild_id: guildId },
    });
    return refusalIn(reply, this.#prefix);
  }

  async #changeAreas({ verb, names: given }: AreaChange): Promise<string | undefined> {
    if (given.length === 0) return 'it names no area';
    const without = (list: string[], others: string[]): string[] =>
      list.filter((name) => !others.some((other) => sameArea(name, other)));
    const before = await this.#areas();
    const wanted = verb === 'add' ? [...before, ...without(given, before)] : without(before, given);
    if (wanted.length === before.length) return undefined;

    let after = await this.#setAreas(wanted);
    const respelled = without(wanted, after).filter((name) => /[_ ]/.test(name));
    if (respelled.length > 0)
      after = await this.#setAreas([
        ...after,
        ...respelled.flatMap((name) => [name.replaceAll('_', ' '), name.replaceAll(' ', '_')]),
      ]);
    const dropped = without(wanted, after).map((name) => `"${name}"`);
    return dropped.length > 0 ? `it has no fence ${quote(dropped.join(', '))} that users may select` : undefined;
  }

  async #areas(): Promise<string[]> {
    return (await this.#call('GET', '/humans/one/{id}', humanReply)).human.area;
  }

  async #isKnown(): Promise<boolean> {
    return (await this.#areas().catch(ignoreStatus(404))) !== undefined;
  }

  /** Returns those that Poracle kept. */
  async #setAreas(areas: string[]): Promise<string[]> {
    return (await this.#call('POST', '/humans/{id}/setAreas', z.object({ setAreas: names }), areas)).setAreas;
  }

  #call<Reply>(
    method: PoracleRequest<Reply>['method'],
    route: string,
    reply: z.ZodType<Reply>,
    body?: object,
  ): Promise<Reply> {
    return callPoracle(this.#options, { method, route, reply, body, id: this.#target.id, signal: this.#signal });
  }
}

export function createPoracle(options: PoracleOptions): Poracle {
  return {
    register: (target, signal) => new Session(options, target, signal).register(),
    apply: (target, commands, signal) => new Session(options, target, signal).apply(commands),
    reset: (target, signal) => new Session(options, target, signal).reset(),
    unregister: (target, signal) => new Session(options, target, signal).unregister(),
    async reload(signal) {
      await callPoracle(options, { method: 'POST', route: '/reload', reply: ok, signal });
    },
  };
}
