import type { Destination } from '../api/destinations.ts';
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

function addressOf({ autocreate, webhook, discord, telegram, email }: Destination): Address {
  if (autocreate) return { kind: 'autocreate', where: autocreate.ruleRef, shown: autocreate.ruleRef.name };
  if (webhook) {
    // The path and query may be a credential.
    const host = URL.parse(webhook.url ?? '')?.host;
    return { kind: 'webhook', where: webhook.url ?? webhook.urlRef, shown: host ?? webhook.urlRef?.name ?? '' };
  }
  if (discord) {
    const { webhookUrlRef, channel, thread } = discord;
    return { kind: 'discord', where: [webhookUrlRef, channel, thread], shown: thread ?? channel ?? webhookUrlRef?.name ?? '' };
  }
  if (telegram) return { kind: 'telegram', where: [telegram.chat, telegram.topic], shown: telegram.chat };
  const [first = '', ...others] = email?.to ?? [];
  return { kind: 'email', where: email?.to.toSorted(), shown: others.length > 0 ? `${first} +${others.length}` : first };
}

export function identify(destination: Destination): DestinationIdentity {
  const { kind, where, shown } = addressOf(destination);
  const { name } = destination;
  return { kind, id: name ?? `${kind}-${digest(where).slice(0, 10)}`, label: name ?? `${kind} ${shown}` };
}
