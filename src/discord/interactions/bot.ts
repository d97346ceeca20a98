import { setMaxListeners } from 'node:events';
import type { Rule } from '../../api/kinds/autocreate-rule.ts';
import type { AutocreateService } from '../../autocreate/service.ts';
import { backoffMs, withDeadline } from '../../base/async.ts';
import { sleep, type Clock } from '../../base/clock.ts';
import { messageOf, reasonOf } from '../../base/errors.ts';
import type { Logger } from '../../base/log.ts';
import type { Store } from '../../store/schema.ts';
import type { BotClient, DiscordService } from '../client.ts';
import { deletionIn } from '../gateway/deletions.ts';
import { Gateway } from '../gateway/gateway.ts';
import { parsePickerId } from '../picker-ids.ts';
import { runCommand, type CommandServices } from './commands.ts';
import { claim, literal, parseInteraction, reply, type Answer, type Interaction } from './interaction.ts';
import type { InteractionMetrics } from './metrics.ts';
import { joinThread } from './picker.ts';
import { registerCommands } from './registration.ts';

export interface BotServices extends CommandServices {
  autocreate: Pick<AutocreateService, 'sync' | 'create' | 'noticeDeleted'>;
  discord: DiscordService;
  store: Store;
  clock: Clock;
  log: Logger;
  environment: NodeJS.ProcessEnv;
  metrics: InteractionMetrics;
  hasCommands: boolean;
  /** Tells a rule's owner, who may not be able to read the log. */
  warn(rule: Rule, reason: string, message: string): void;
}

interface GuildCommands {
  mayWrite: boolean;
  /** Undefined while they cannot be registered. */
  ids?: Promise<Set<string> | undefined>;
}

type Work = (signal: AbortSignal) => Promise<Answer>;

/** Discord accepts a reply for 15 minutes. */
const MAX_WORK_MS = 14 * 60_000;
const MAX_OPEN_INTERACTIONS = 500;
const MAX_REGISTRATION_DELAY_MS = 30 * 60_000;

/** One bot online: its gateway, its slash commands, and the answers to both. */
export class Bot {
  readonly #services: BotServices;
  readonly #client: BotClient;
  readonly #stop = new AbortController();
  readonly #running: Promise<void>;
  /** By guild. */
  readonly #commands = new Map<string, GuildCommands>();
  #rules: readonly Rule[] = [];
  #isConnected = false;
  #open = 0;

  constructor(token: string, services: BotServices) {
    this.#services = services;
    this.#client = services.discord.bot(token);
    setMaxListeners(0, this.#stop.signal);
    const gateway = new Gateway({
      ...services,
      token,
      client: this.#client,
      onDispatch: (event, data) =>
        void this.#dispatch(event, data).catch((error: unknown) =>
          this.#report('cannot handle a gateway event', error),
        ),
      onIdentify: () => services.metrics.identifies.inc(),
      onConnected: (isConnected) => {
        this.#isConnected = isConnected;
        this.#publish();
      },
    });
    this.#running = gateway
      .run(this.#stop.signal)
      .catch((error: unknown) => this.#report('buttons and slash commands are off', error, this.#rules));
  }

  /** Sets the rules that name this bot's token. */
  serve(rules: readonly Rule[]): void {
    this.#rules = rules;
    this.#publish();
    const guildIds = new Set(this.#services.hasCommands ? rules.map(({ spec }) => spec.guild) : []);
    for (const guildId of this.#commands.keys()) if (!guildIds.has(guildId)) this.#commands.delete(guildId);
    for (const guildId of guildIds) {
      // A rule that is suspended or a dry run writes nothing to its server, but commands that are there still work.
      const mayWrite = this.#rulesOf(guildId).some(({ spec }) => !spec.suspend && !spec.dryRun);
      if (this.#commands.get(guildId)?.mayWrite === mayWrite) continue;
      const commands = { mayWrite };
      this.#commands.set(guildId, commands);
      void this.#register(guildId, commands);
    }
  }

  /** Leaves the session open, for whoever connects next to resume. */
  async stop(): Promise<void> {
    this.serve([]);
    this.#stop.abort();
    await this.#running;
  }

  #rulesOf(guildId: string): Rule[] {
    return this.#rules.filter(({ spec }) => spec.guild === guildId);
  }

  #publish(): void {
    for (const { metadata } of this.#rules)
      this.#services.metrics.connected.set(
        { namespace: metadata.namespace, name: metadata.name },
        Number(this.#isConnected),
      );
  }

  #report(what: string, error: unknown, rules: readonly Rule[] = []): void {
    if (this.#stop.signal.aborted) return;
    this.#services.log.warn({ err: error }, what);
    for (const rule of rules) this.#services.warn(rule, reasonOf(error), `${what}: ${messageOf(error)}`);
  }

  async #register(guildId: string, commands: GuildCommands): Promise<void> {
    const { signal } = this.#stop;
    for (let failures = 1; this.#commands.get(guildId) === commands; failures++) {
      commands.ids = this.#tryToRegister(guildId, commands.mayWrite);
      if (await commands.ids) return;
      await sleep(this.#services.clock, backoffMs(failures, 5000, MAX_REGISTRATION_DELAY_MS), signal);
    }
  }

  async #tryToRegister(guildId: string, mayWrite: boolean): Promise<Set<string> | undefined> {
    try {
      const { ids, taken } = await registerCommands(this.#client, { guildId, mayWrite }, this.#stop.signal);
      const message = `another program with this bot has registered /${taken.join(' and /')}, which is left alone`;
      if (taken.length > 0)
        for (const rule of this.#rulesOf(guildId)) this.#services.warn(rule, 'CommandTaken', message);
      return ids;
    } catch (error) {
      this.#report('cannot register the slash commands', error, this.#rulesOf(guildId));
      return undefined;
    }
  }

  async #dispatch(event: string, data: unknown): Promise<void> {
    const deletion = deletionIn(event, data);
    if (deletion && this.#rulesOf(deletion.guildId).length > 0)
      await this.#services.autocreate.noticeDeleted(deletion.guildId, deletion.ids);
    const interaction = event === 'INTERACTION_CREATE' ? parseInteraction(data) : undefined;
    const work = interaction && (await this.#workFor(interaction));
    if (!work) return;

    let outcome = 'missed';
    try {
      if (++this.#open <= MAX_OPEN_INTERACTIONS) outcome = await this.#answer(interaction, work);
    } finally {
      this.#open--;
      const kind = 'custom_id' in interaction.data ? 'picker' : interaction.data.name;
      this.#services.metrics.interactions.inc({ kind, outcome });
    }
  }

  /** Undefined for what is not ours, which another program with the same bot may answer. */
  async #workFor(interaction: Interaction): Promise<Work | undefined> {
    if (interaction.type === 3) {
      const button = parsePickerId(interaction.data.custom_id);
      return button && ((signal) => joinThread(this.#client, interaction, button, signal));
    }
    const ids = await this.#commands.get(interaction.guild_id)?.ids;
    if (!ids?.has(interaction.data.id)) return undefined;
    const rules = this.#rulesOf(interaction.guild_id);
    return (signal) => {
      const { guild_id: guild, member, data } = interaction;
      this.#services.log.info(
        { guild, user: member.user.id, command: data.name, options: data.options },
        'slash command',
      );
      return runCommand(interaction, { ...this.#services, rules, signal });
    };
  }

  async #answer(interaction: Interaction, work: Work): Promise<string> {
    const { discord, clock } = this.#services;
    const { signal } = this.#stop;
    if (!(await claim(discord.webhooks, interaction, signal))) return 'missed';
    const answer = await withDeadline({ clock, timeoutMs: MAX_WORK_MS, signal }, work).catch(
      (error: unknown): Answer => {
        this.#report('an interaction failed', error);
        const why = interaction.type === 3 ? 'Try again, or tell an administrator.' : literal(messageOf(error));
        return { text: `❌ That did not work. ${why}`, outcome: 'failed' };
      },
    );
    await reply(discord.webhooks, interaction, answer.text, signal);
    return answer.outcome;
  }
}
