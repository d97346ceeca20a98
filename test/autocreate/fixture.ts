import { expect, onTestFinished } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { HttpClient } from '../../src/net/http.ts';
import { discordStandIn } from '../standins/discord/fixture.ts';
import type { DiscordOptions } from '../standins/discord/index.ts';
import { loopbackGuard, scratchStore } from '../support/scratch.ts';
import { AREA, RuleSite } from './site.ts';

/** A rule on the AREA template with these items, not yet synced. */
export async function ruleSite(items: string[] | number = ['Aalst'], options?: DiscordOptions) {
  const discord = await discordStandIn(options);
  const http = new HttpClient(loopbackGuard(), systemClock, {});
  onTestFinished(() => http.close());
  const { guild, token } = discord;
  const site = new RuleSite({ http, discord: discord.connect() }, await scratchStore(), { guild: guild.id, token });
  site.template(AREA);
  site.items(items);
  return {
    site,
    discord,
    guild,
    /** Syncs, and gives the writes of that sync alone. */
    async sync(keywords?: string) {
      discord.clearCalls();
      const status = await site.sync({ keywords });
      return { ...status, writes: discord.writes().map(({ route }) => route) };
    },
    async expectSettled() {
      discord.clearCalls();
      expect((await site.sync()).errors).toEqual([]);
      expect(discord.writes()).toEqual([]);
    },
  };
}

/** AREA with other fields in its one channel. */
export function areaWith(fields: object) {
  return { ...AREA, channels: [{ ...AREA.channels[0], ...fields }] };
}

/** A template with nothing but channels in the item's group. */
export function plain(...channels: object[]) {
  return { category: { categoryName: '{0}' }, channels: channels.length > 0 ? channels : [{ channelName: '{1}' }] };
}
