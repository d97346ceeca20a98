// Hands targets to a PoracleNG, for rules with `spec.poracle`.
import { PermanentError } from '../../base/errors.ts';
import type { Poracle, PoracleTarget } from '../../poracle/client.ts';
import type { ChannelRecord } from '../inventory.ts';
import type { ChannelPlan } from '../plan/types.ts';
import { targetsOf } from '../targets.ts';
import type { Worksite } from './worksite.ts';

// PoracleNG knows a webhook by this URL and posts to it by itself, whatever proxy Belfry may use.
const WEBHOOK_BASE = 'https://discord.com/api/webhooks';

export class Enrolment {
  readonly #site: Worksite;
  readonly #poracle: Poracle;
  #hasChanged = false;
  #outage: unknown;

  constructor(site: Worksite, poracle: Poracle) {
    this.#site = site;
    this.#poracle = poracle;
  }

  /** Commands run for a new target, and for one that PoracleNG has already only on a reset: admins tune those. */
  async enrol(plan: ChannelPlan, channelId: string, { reset }: { reset: boolean }): Promise<void> {
    const { ledger, guild, signal } = this.#site.options;
    const poracle = this.#poracle;
    const record = ledger.get(channelId);
    if (record?.kind !== 'channel') return;
    const mark = (id: string, state: 'begun' | 'done'): Promise<void> =>
      this.#site.amend(channelId, ({ enrolment }) => ({ enrolment: { ...enrolment, [id]: state } }));

    const refusals: string[] = [];
    for (const { channelId: placeId, parentId, webhookId, name, commands } of targetsOf(plan, record)) {
      const id = webhookId ?? placeId;
      const state = record.enrolment?.[id];
      const target = this.#targetFor(record, id, parentId === undefined ? 'discord:channel' : 'discord:thread');
      if (!target || (state === 'done' && !reset)) continue;
      await this.#ask(async () => {
        const named = { ...target, name, guildId: guild.id };
        const isNew = await poracle.register(named, signal);
        if (isNew || reset || state === 'begun') {
          await mark(id, 'begun');
          if (reset && !isNew) await poracle.reset(named, signal);
          const refused = await poracle.apply(named, commands, signal);
          refusals.push(...refused);
          if (refused.length > 0) return;
        }
        await mark(id, 'done');
      });
    }
    const current = [record.id, record.webhookId, ...record.threads.map(({ id }) => id)];
    await this.withdraw(channelId, (id) => !current.includes(id));
    if (refusals.length > 0) throw new PermanentError('PoracleRefused', [...new Set(refusals)].join('; '));
  }

  /** Unregisters a channel's targets: all of them, or those that `isChosen` picks. */
  async withdraw(channelId: string, isChosen: (id: string) => boolean = () => true): Promise<void> {
    const { ledger, signal } = this.#site.options;
    const record = ledger.get(channelId);
    if (record?.kind !== 'channel') return;
    // A record that was restored from status does not say what was registered.
    const possible = record.applied
      ? []
      : [record.id, ...record.threads.map(({ id }) => id), ...this.#webhookIds(record)];
    for (const id of [...new Set([...Object.keys(record.enrolment ?? {}), ...possible])].filter(isChosen)) {
      const target = this.#targetFor(record, id, id === record.id ? 'discord:channel' : 'discord:thread');
      if (target) await this.#ask(() => this.#poracle.unregister(target, signal));
      await this.#site.amend(channelId, ({ enrolment = {} }) => ({
        enrolment: Object.fromEntries(Object.entries(enrolment).filter(([known]) => known !== id)),
      }));
    }
  }

  async finish(): Promise<void> {
    if (this.#hasChanged) await this.#ask(() => this.#poracle.reload(this.#site.options.signal));
  }

  /** Once PoracleNG has failed to answer, the sync does not wait for it again. */
  async #ask(work: () => Promise<unknown>): Promise<void> {
    if (this.#outage instanceof Error) throw this.#outage;
    try {
      await work();
      this.#hasChanged = true;
    } catch (error) {
      if (!(error instanceof PermanentError)) this.#outage = error;
      throw error;
    }
  }

  #webhookIds({ id }: ChannelRecord): string[] {
    const { guild, webhookName } = this.#site.options;
    return (guild.webhooks?.get(id) ?? []).filter(({ name }) => name === webhookName).map((webhook) => webhook.id);
  }

  /** Undefined for a webhook that is gone, since its token, and so its name in PoracleNG, went with it. */
  #targetFor(record: ChannelRecord, id: string, type: PoracleTarget['type']): PoracleTarget | undefined {
    const { guild } = this.#site.options;
    const webhook = this.#site.newWebhooks.get(id) ?? guild.webhooks?.get(record.id)?.find((known) => known.id === id);
    const common = { name: record.item, guildId: guild.id };
    if (webhook?.token) return { ...common, type: 'webhook', id: `${WEBHOOK_BASE}/${id}/${webhook.token}` };
    return id === record.webhookId ? undefined : { ...common, type, id };
  }
}
