import type { DiscordService } from '../../discord/client.ts';
import { createDiscord } from '../../discord/service.ts';
import type { Operator } from '../feature.ts';

export type { DiscordService };

export function installDiscord(operator: Operator): DiscordService {
  const { settings, clock, registry } = operator;
  const discord = createDiscord({
    apiUrl: settings.discordApiUrl,
    timeoutMs: settings.discordTimeout,
    clock,
    registry,
  });
  operator.onClose(() => discord.close());
  return discord;
}
