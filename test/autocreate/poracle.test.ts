import { describe, expect, it, onTestFinished } from 'vitest';
import { startPoracle } from '../standins/poracle/index.ts';
import { areaWith, ruleSite } from './fixture.ts';

async function handedOver(items: string[]) {
  const poracle = await startPoracle({ fences: ['Aalst', 'Old Town'] });
  onTestFinished(() => poracle.close());
  const fixture = await ruleSite(items);
  fixture.site.put('Secret', 'poracle', { data: { secret: poracle.secret } });
  fixture.site.rule({ removeMissing: true, poracle: { url: poracle.url, secretRef: { name: 'poracle' } } });
  const humans = () => [...poracle.humans.values()];
  return { ...fixture, poracle, humans, human: (name: string) => humans().find((known) => known.name === name)! };
}

describe('spec.poracle', () => {
  it('registers each target with its areas and tracking, once, and routes nothing itself', async () => {
    const { site, guild, sync, poracle, humans } = await handedOver(['Old Town']);
    site.template(areaWith({ controlType: 'webhook', commands: ['area add {1}', 'track pikachu'] }));
    expect((await sync()).errors).toEqual([]);
    const [webhook] = guild.webhooks;
    expect(webhook?.name).toBe('Poracle');
    expect(humans()).toMatchObject([
      {
        type: 'webhook',
        id: `https://discord.com/api/webhooks/${webhook?.id}/${webhook?.token}`,
        areas: ['old town'],
        tracking: [{ args: 'pikachu' }],
      },
      { type: 'discord:thread', id: guild.channel('Old_Town-Hundo').id, tracking: [{ args: 'everything iv100' }] },
      { type: 'discord:thread', name: 'Old_Town-PVP' },
    ]);
    expect(poracle.reloads()).toBe(1);
    expect((await site.targets())?.targets).toEqual([]);
    const calls = poracle.calls.length;
    await sync();
    expect(poracle.calls).toHaveLength(calls);
  });

  it("leaves an admin's tuning alone, also after the database is lost, until a reset", async () => {
    const { site, sync, human } = await handedOver(['Aalst']);
    await sync();
    human('Aalst-Hundo').tracking[0]!.args = 'tuned';
    await site.loseDatabase();
    await sync();
    expect(human('Aalst-Hundo').tracking).toMatchObject([{ args: 'tuned' }]);
    expect((await sync('reset')).writes).toEqual([]);
    expect(human('Aalst-Hundo').tracking).toMatchObject([{ args: 'everything iv100' }]);
  });

  it('unregisters what is removed, and what was deleted in Discord', async () => {
    const { site, guild, sync, humans } = await handedOver(['Aalst', 'Old Town']);
    await sync();
    guild.delete('Aalst-PVP');
    site.items(['Aalst']);
    await sync('removals');
    expect(humans().map(({ id }) => id)).toEqual([guild.channel('aalst-master'), ...guild.threads].map(({ id }) => id));
  });

  it('reports a refusal that came with a 200, and finishes after an outage', async () => {
    const { site, sync, poracle, human } = await handedOver(['Aalst']);
    poracle.failNext(1);
    expect(await sync()).toMatchObject({ created: ['Aalst'], result: 'error' });
    site.items(['Aalst', 'Atlantis']);
    expect((await sync()).errors).toEqual([expect.stringMatching(/^Atlantis: .*has no fence "atlantis"/)]);
    expect(human('Aalst-master').areas).toEqual(['aalst']);
  });
});
