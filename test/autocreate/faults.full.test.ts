import fc from 'fast-check';
import { expect, it } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { createDiscord } from '../../src/discord/service.ts';
import { startDiscord, type Fault } from '../standins/discord/index.ts';
import { scratchStore } from '../support/scratch.ts';
import { AREA, itemsNamed, RuleSite } from './site.ts';

const TEMPLATE = {
  ...AREA,
  channels: [
    ...AREA.channels,
    {
      channelName: '{1} Raids!',
      controlType: 'webhook',
      roles: [{ name: '{1}', view: true }],
      commands: ['raid level5'],
    },
  ],
};
const KINDS = ['killed before', 'killed after', 'lost reply', 'error after', 'error before'] as const;
const LOSSES = ['nothing', 'database', 'status', 'both'] as const;

interface Mishap {
  atCall: number;
  kind: (typeof KINDS)[number];
  loses: (typeof LOSSES)[number];
}

function faultOf({ atCall, kind }: Mishap, kill: () => void): Fault {
  const common = { skip: atCall, afterEffect: !kind.endsWith('before') };
  if (kind.startsWith('killed')) return { ...common, run: kill, drop: true };
  return kind === 'lost reply' ? { ...common, drop: true } : { ...common, status: 500 };
}

/** Syncs through the mishaps and then once undisturbed. Gives what the guild then holds, and the calls of each sync. */
async function endure(mishaps: Mishap[]) {
  const discord = await startDiscord({ checkRequests: false });
  const { guild, token } = discord;
  const connect = () => createDiscord({ apiUrl: discord.url, clock: systemClock, environment: {} });
  let service = connect();
  const outside = { http: undefined as never, discord: { ...service, bot: (text: string) => service.bot(text) } };
  const site = new RuleSite(outside, await scratchStore(), { guild: guild.id, token });
  site.template(TEMPLATE);
  site.rule({
    removeMissing: true,
    removals: 'Automatic',
    source: { items: [...itemsNamed(['Old Town']), ...itemsNamed(['東京'], 'Far East')] },
  });
  const outsider = guild.addMember('outsider');
  try {
    for (const mishap of mishaps) {
      const process = new AbortController();
      discord.inject(faultOf(mishap, () => process.abort()));
      await site.sync({ signal: process.signal }).catch((error) => expect(error).toBe(process.signal.reason));
      discord.clearFaults();
      await service.close();
      service = connect();
      expect(guild.channels.filter((channel) => guild.canView(outsider, channel))).toEqual([]);
      if (['database', 'both'].includes(mishap.loses)) await site.loseDatabase();
      if (['status', 'both'].includes(mishap.loses)) site.loseStatus();
    }
    const { errors, drifted } = await site.sync();
    const calls = discord.calls.length;
    const deletions = discord.callsTo(/^DELETE/).length;
    discord.clearCalls();
    await site.sync();
    const nameOf = (id: string) => guild.roles.find((role) => role.id === id)?.name ?? 'bot';
    const held = {
      ...{ errors, drifted, deletions, laterWrites: discord.writes().length },
      tree: guild.tree().split('\n').sort(),
      roles: guild.roles.map(({ name }) => name).sort(),
      overwrites: guild.channels
        .flatMap(({ name, permission_overwrites = [] }) =>
          permission_overwrites.map(({ id, allow, deny }) => `${name} ${nameOf(id)} ${allow} ${deny}`),
        )
        .sort(),
      webhooks: guild.webhooks.length,
      pickers: guild.messages().map(({ pinned, components }) => [pinned, components[0]?.components.length]),
      targets: (await site.targets())?.targets.map(({ name }) => name).sort(),
    };
    return { held, calls };
  } finally {
    await service.close();
    await discord.close();
  }
}

it('converges with no twin after a kill just after any one call', async () => {
  const { held, calls } = await endure([]);
  expect(held).toMatchObject({
    errors: [],
    webhooks: 2,
    pickers: [
      [true, 2],
      [true, 2],
    ],
    laterWrites: 0,
  });
  for (let atCall = 0; atCall < calls; atCall++)
    expect((await endure([{ atCall, kind: 'killed after', loses: 'nothing' }])).held).toEqual(held);
});

it('converges with no twin and no deletion through any run of kills, lost replies and lost state', async () => {
  const { held, calls } = await endure([]);
  const mishap = fc.record({
    atCall: fc.nat(calls),
    kind: fc.constantFrom(...KINDS),
    loses: fc.constantFrom(...LOSSES),
  });
  const property = fc.asyncProperty(fc.array(mishap, { minLength: 1, maxLength: 3 }), async (mishaps) => {
    expect((await endure(mishaps)).held).toEqual(held);
  });
  await fc.assert(property, { seed: 4, numRuns: 40, unbiased: true });
});
