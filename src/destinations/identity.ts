import type { Destination, DiscordDestination, WebhookDestination } from '../api/destinations.ts';
import { digest } from '../base/json.ts';

export type DestinationKind = Exclude<keyof Destination, 'name'>;

export interface DestinationIdentity {
  kind: DestinationKind;
  /** Unique within an AlertTemplate. It outlasts reordering, and changes of style or credentials. */
  id: string;
  /** For people. Like `id`, it holds no credential. */
  label: string;
}

interface Address {
  kind: DestinationKind;
  where: unknown;
  shown: string;
}

function webhookAddress({ url = '', urlRef }: WebhookDestination): Address {
  // The path and query may be a credential.
  return { kind: 'webhook', where: urlRef ?? url, shown: urlRef?.name ?? URL.parse(url)?.host ?? '' };
}

function discordAddress({ webhookUrlRef, channel, thread }: DiscordDestination): Address {
  const shown = thread ?? channel ?? webhookUrlRef?.name ?? '';
  return { kind: 'discord', where: [webhookUrlRef, channel, thread], shown };
}

function addressOf({ autocreate, webhook, discord, telegram, email }: Destination): Address {
  if (autocreate) return { kind: 'autocreate', where: autocreate.ruleRef, shown: autocreate.ruleRef.name };
  if (webhook) return webhookAddress(webhook);
  if (discord) return discordAddress(discord);
  if (telegram) return { kind: 'telegram', where: [telegram.chat, telegram.topic], shown: telegram.chat };
  const [first = '', ...others] = email?.to ?? [];
  const shown = others.length > 0 ? `${first} +${others.length}` : first;
  return { kind: 'email', where: email?.to.toSorted(), shown };
}

export function identify(destination: Destination): DestinationIdentity {
  const { kind, where, shown } = addressOf(destination);
  const { name } = destination;
  return { kind, id: name ?? `${kind}-${digest(where).slice(0, 10)}`, label: name ?? `${kind} ${shown}` };
}
