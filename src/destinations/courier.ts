import { PermanentError } from '../base/errors.ts';
import type { RenderContext } from '../messages/context.ts';
import { AutocreatedMailboxes } from './autocreate.ts';
import { MAX_PACK, type Courier, type Route } from './destination.ts';
import { configuredMailbox, discordTransport } from './discord.ts';
import { emailTransport } from './email.ts';
import { MessageCache } from './message-source.ts';
import { telegramTransport } from './telegram.ts';
import type { Services, Transport } from './transport.ts';
import { webhookTransport } from './webhook.ts';

export function createCourier(services: Services): Courier {
  const messages = new MessageCache();
  const autocreated = new AutocreatedMailboxes(services.discord);

  function transportFor(route: Route): Transport {
    const { references } = route;
    const { autocreate, discord, webhook, telegram, email } = route.destination;
    if (autocreate) return discordTransport(autocreate, (signal) => autocreated.open(autocreate, route, signal));
    if (discord) return discordTransport(discord, () => configuredMailbox(discord, references, services.discord));
    if (webhook) return webhookTransport(webhook, references, services);
    if (telegram) return telegramTransport(telegram, references, services);
    if (email) return emailTransport(email, references, services);
    throw new PermanentError('InvalidSpec', 'the destination names nowhere to deliver to');
  }

  async function prepare(route: Omit<Route, 'destination'>): Promise<{ context: RenderContext; warnings: string[] }> {
    const { set, warnings } = await messages.get(route.messages, route.references);
    const { organization } = services.settings;
    return {
      context: { messages: set, organization, now: services.clock.now(), origin: route.target?.position },
      warnings,
    };
  }

  return {
    contextOf: async (route) => (await prepare(route)).context,
    canPack: (route) => transportFor(route).pack !== undefined,
    async pack(route, queued) {
      const transport = transportFor(route);
      if (queued.length < 2 || !transport.pack) return 1;
      return transport.pack(queued.slice(0, MAX_PACK), (await prepare(route)).context);
    },
    async send(route, delivery) {
      const { context, warnings } = await prepare(route);
      const receipt = await transportFor(route).send(delivery, context);
      return { ...receipt, warnings: [...new Set([...warnings, ...receipt.warnings])] };
    },
    remove: async (route, messageIds, signal) => transportFor(route).remove?.(messageIds, signal),
  };
}
