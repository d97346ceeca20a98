import type { Operator } from './feature.ts';
import { installAlerts } from './features/alerts.ts';
import { installApi } from './features/api.ts';
import { installAutocreate } from './features/autocreate.ts';
import { installCertificates } from './features/certificates.ts';
import { installDiscord } from './features/discord.ts';
import { installDomains } from './features/domains.ts';
import { installInteractions } from './features/interactions.ts';
import { installReceivers } from './features/receivers.ts';
import { installTransparency } from './features/transparency.ts';

export async function installFeatures(operator: Operator): Promise<void> {
  const discord = installDiscord(operator);
  const alerts = installAlerts(operator, discord);
  const autocreate = installAutocreate(operator, discord);
  const monitoring = { ...operator, events: alerts.events };
  installCertificates(monitoring);
  installDomains(monitoring);
  installTransparency(monitoring);
  await installReceivers(monitoring);
  installInteractions(operator, { discord, alerts, autocreate });
  await installApi(operator, { alerts, autocreate });
}
