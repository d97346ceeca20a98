// What a destination would be sent, with no I/O: for `belfry render` and the dashboard.
import { MODULES } from '../alerts/modules.ts';
import type { Destination } from '../api/destinations.ts';
import type { BelfryEvent, ModuleName } from '../api/event.ts';
import type { JsonObject } from '../base/json.ts';
import type { RenderContext, Rendered } from './context.ts';
import type { DiscordMessage } from './discord/message.ts';
import { renderDiscord } from './discord/render.ts';
import type { Dispatch } from './dispatch.ts';
import { renderEmail, type Email } from './email/render.ts';
import { renderTelegram, type TelegramPart } from './telegram/render.ts';
import { renderWebhook } from './webhook.ts';

export type Preview =
  | ({ platform: 'discord' } & Rendered<DiscordMessage>)
  | ({ platform: 'telegram' } & Rendered<TelegramPart>)
  | ({ platform: 'email' } & Rendered<Email>)
  | ({ platform: 'webhook' } & Rendered<JsonObject>);

const SOURCE_KINDS: Readonly<Record<ModuleName, string>> = {
  cert: 'CertMonitor',
  rdap: 'RdapMonitor',
  dns: 'DnsMonitor',
  ct: 'CtMonitor',
  event: 'Receiver',
};

export function sampleEvent(module: ModuleName, now: number, namespace = 'default'): BelfryEvent {
  const source = { kind: SOURCE_KINDS[module], namespace, name: 'sample' };
  return { ...MODULES[module].sample(now), module, source, time: now, areas: [namespace] };
}

/** `destination` adds its own settings, such as mentions or an e-mail's forms. */
export function preview(
  platform: Preview['platform'],
  dispatch: Dispatch,
  context: RenderContext,
  destination: Destination = {},
): Preview {
  switch (platform) {
    case 'discord':
      return { platform, ...renderDiscord(dispatch, context, destination.discord ?? destination.autocreate) };
    case 'telegram':
      return { platform, ...renderTelegram(dispatch, context) };
    case 'email':
      return { platform, ...renderEmail(dispatch, context, destination.email) };
    case 'webhook':
      return { platform, parts: [renderWebhook(dispatch, context.organization)], warnings: [] };
  }
}
