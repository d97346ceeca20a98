import { expect, onTestFinished } from 'vitest';
import { systemClock } from '../../../src/base/clock.ts';
import { createDiscord, type DiscordOptions as ClientOptions } from '../../../src/discord/service.ts';
import { startDiscord, type DiscordOptions } from './index.ts';

/** A stand-in that closes when the test ends, and fails it if a request broke Discord's OpenAPI file. */
export async function discordStandIn(options?: DiscordOptions) {
  const discord = await startDiscord(options);
  onTestFinished(async () => {
    await discord.close();
    expect(discord.violations).toEqual([]);
  });
  return {
    ...discord,
    /** Our own client, pointed at the stand-in. */
    connect(overrides?: Partial<ClientOptions>) {
      const service = createDiscord({ apiUrl: discord.url, clock: systemClock, environment: {}, ...overrides });
      onTestFinished(() => service.close());
      return service;
    },
  };
}
