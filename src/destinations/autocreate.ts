import { z } from 'zod';
import type { AutocreateDestination } from '../api/destinations.ts';
import type { KeyRef, ObjectRef } from '../api/fields.ts';
import { AutocreateRule } from '../api/kinds/autocreate-rule.ts';
import type { RawObject } from '../api/resource.ts';
import { PermanentError } from '../base/errors.ts';
import type { DiscordClient, DiscordService } from '../discord/client.ts';
import type { ReferenceReader, Route } from './destination.ts';
import { botMailbox, webhookMailbox, type Mailbox } from './discord.ts';

const webhookReply = z.object({ token: z.string().optional() });

/** Reaches the channels and threads that an AutocreateRule made, with that rule's bot. */
export class AutocreatedMailboxes {
  readonly #discord: DiscordService;
  /** In memory only, and for each bot by itself, so that only one that Discord shows a token can use it. */
  readonly #webhookTokens = new WeakMap<DiscordClient, Map<string, string>>();
  /** A rule with thousands of items is too much to parse for each message. */
  readonly #tokenRefs = new WeakMap<RawObject, KeyRef>();

  constructor(discord: DiscordService) {
    this.#discord = discord;
  }

  async open({ ruleRef }: AutocreateDestination, { target, references }: Route, signal: AbortSignal): Promise<Mailbox> {
    if (!target) throw new PermanentError('NoTarget', `no channel of AutocreateRule "${ruleRef.name}" was chosen`);
    const tokenRef = this.#tokenRefOf(ruleRef, references);
    const bot = this.#discord.bot(await references.secret(tokenRef, `tokenRef of AutocreateRule "${ruleRef.name}"`));
    const { channelId, parentId, webhookId } = target;
    if (webhookId === undefined) return botMailbox(bot, channelId);
    const token = await this.#tokenOf(bot, webhookId, signal);
    return webhookMailbox(this.#discord, { id: webhookId, token, threadId: parentId && channelId });
  }

  #tokenRefOf(ruleRef: ObjectRef, references: ReferenceReader): KeyRef {
    const rule = references.list(AutocreateRule).find(({ metadata }) => metadata.name === ruleRef.name);
    const known = rule && this.#tokenRefs.get(rule);
    const tokenRef = known ?? references.resource(AutocreateRule, ruleRef, 'autocreate.ruleRef').spec.tokenRef;
    if (rule) this.#tokenRefs.set(rule, tokenRef);
    return tokenRef;
  }

  async #tokenOf(bot: DiscordClient, id: string, signal: AbortSignal): Promise<string> {
    const tokens = this.#webhookTokens.get(bot) ?? new Map<string, string>();
    this.#webhookTokens.set(bot, tokens);
    const token =
      tokens.get(id) ??
      (await bot.request({ method: 'GET', path: `/webhooks/${id}`, reply: webhookReply, signal })).token;
    if (token === undefined)
      throw new PermanentError(
        'DiscordForbidden',
        `webhook ${id} belongs to another application; delete it so that the rule makes its own`,
      );
    tokens.set(id, token);
    return token;
  }
}
