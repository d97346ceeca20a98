// Calls and time of a sync against Discord's stand-in with its typical rate limits, and the speed of planning.
// The peer replays the calls that PoracleNG's source makes for the same template, one after another as it does.
import Handlebars from 'handlebars';
import { systemClock } from '../src/base/clock.ts';
import { formatTable } from '../src/cli/output.ts';
import type { DiscordClient, Method } from '../src/discord/client.ts';
import { createDiscord } from '../src/discord/service.ts';
import { openStore } from '../src/store/open.ts';
import { AREA, RuleSite } from '../test/autocreate/site.ts';
import { startDiscord, type DiscordOptions, type DiscordStandIn } from '../test/standins/discord/index.ts';
import { TYPICAL_QUOTAS } from '../test/standins/discord/rate-limits.ts';
import { scratch } from './support.ts';

const GROUPS = 5;
const LIMITED = { rateLimits: {}, latencyMs: 50 };
const onlyPlanning = process.argv.includes('--planning');
const rows = [['FIGURE', 'BELFRY', 'PEER', 'GOAL']];

function fences(count: number) {
  const features = Array.from({ length: count }, (_, index) => {
    const [x, y] = [(index % 100) / 10, 45 + Math.floor(index / 100) / 10];
    const ring = Array.from({ length: 21 }, (_, step) =>
      [Math.cos, Math.sin].map((turn, axis) =>
        Number(((axis ? y : x) + turn(((step % 20) * Math.PI) / 10) / 20).toFixed(5)),
      ),
    );
    const properties = {
      name: `Neighbourhood${index}`,
      group: `Region${index % GROUPS}`,
      country: index < 450 ? 'BE' : 'NL',
    };
    return { type: 'Feature', properties, geometry: { type: 'Polygon', coordinates: [ring] } };
  });
  return { type: 'FeatureCollection', features };
}

async function withSite(
  count: number,
  options: DiscordOptions,
  work: (site: RuleSite, discord: DiscordStandIn, bot: DiscordClient) => Promise<void>,
) {
  const { folder: state, remove } = scratch();
  const [discord, store] = await Promise.all([
    startDiscord({ ...options, checkRequests: false }),
    openStore({ state }),
  ]);
  const service = createDiscord({ apiUrl: discord.url, clock: systemClock, environment: {} });
  const site = new RuleSite({ discord: service, http: undefined as never }, store, {
    guild: discord.guild.id,
    token: discord.token,
  });
  discord.guild.addRole('subscribers');
  site.template(AREA);
  site.put('ConfigMap', 'fences', { data: { all: JSON.stringify(fences(count)) } });
  site.rule({ source: { configMapRef: { name: 'fences', key: 'all' } }, filter: '{{eq country "BE"}}' });
  // Loads discord.js, which is no part of a sync.
  await service.bot(discord.token).request({ method: 'GET', path: '/users/@me' });
  try {
    await work(site, discord, service.bot(discord.token));
  } finally {
    await Promise.all([service.close(), discord.close(), store.close()]);
    remove();
  }
}

async function measure(discord: DiscordStandIn, work: () => Promise<unknown>) {
  discord.clearCalls();
  const [startedAt, cpuBefore] = [performance.now(), process.cpuUsage()];
  await work();
  const seconds = (performance.now() - startedAt) / 1000;
  const limited = discord.calls.filter(({ status }) => status === 429).length;
  const { user, system } = process.cpuUsage(cpuBefore);
  return {
    seconds,
    cpuSeconds: (user + system) / 1e6,
    limited,
    calls: discord.calls.length,
    use: `${discord.writes().length}, ${discord.reads().length}`,
  };
}

async function synced(site: RuleSite, expected: object) {
  const { errors, counts } = await site.sync({ keywords: '' });
  const isAsExpected = Object.entries(expected).every(([list, count]) => counts[list as keyof typeof counts] === count);
  if (!isAsExpected) throw new Error(`unexpected sync: ${JSON.stringify({ counts, errors })}`);
}

function poracleReplay(bot: DiscordClient, guild: string) {
  const call = (method: Method, path: `/${string}`, body?: object) => bot.request<any>({ method, path, body });
  const pickers: { channel: string; message: string }[] = [];
  const snapshot = async () => {
    for (const part of ['channels', 'threads/active', 'roles']) await call('GET', `/guilds/${guild}/${part}`);
  };
  const pin = ({ channel, message }: (typeof pickers)[number]) =>
    call('PUT', `/channels/${channel}/messages/pins/${message}`);
  return {
    async create(count: number) {
      await snapshot();
      const categories: string[] = [];
      for (let index = 0; index < count; index++) {
        categories[index % GROUPS] ??= (
          await call('POST', `/guilds/${guild}/channels`, { name: `g${index}`, type: 4 })
        ).id;
        const { id } = await call('POST', `/guilds/${guild}/channels`, {
          name: `c${index}`,
          parent_id: categories[index % GROUPS],
        });
        for (const name of ['a', 'b']) await call('POST', `/channels/${id}/threads`, { name, type: 12 });
        pickers.push({
          channel: id,
          message: (await call('POST', `/channels/${id}/messages`, { content: 'picker' })).id,
        });
        await pin(pickers[index]!);
      }
    },
    async again() {
      await snapshot();
      for (const picker of pickers) {
        await call('PATCH', `/channels/${picker.channel}/messages/${picker.message}`, { content: 'picker' });
        await pin(picker);
      }
    },
  };
}

async function planning() {
  await withSite(10_000, {}, async (site, discord) => {
    const median = async (work: () => Promise<unknown>) => {
      const times = [];
      for (let round = 0; round < 3; round++) times.push(await measure(discord, work));
      const { seconds, cpuSeconds } = times.sort((a, b) => a.seconds - b.seconds)[1]!;
      return `${seconds.toFixed(2)} s (CPU ${cpuSeconds.toFixed(2)} s)`;
    };
    const handlebars = Handlebars.create();
    handlebars.registerHelper('eq', (a, b) => a === b);
    const peer = await median(async () => {
      const [filter, ...params] = ['{{eq country "BE"}}', '{{group}}', '"{{name}}"'].map((text) =>
        handlebars.compile(text),
      );
      for (const { properties } of JSON.parse(site.get('ConfigMap', 'fences').data.all).features)
        if (filter!(properties) === 'true') params.forEach((param) => param(properties));
    });
    site.rule({ dryRun: true });
    rows.push([
      '10,000 fences read, filtered to 450 and planned',
      await median(() => synced(site, { created: 450 })),
      `${peer} (handlebars, no plan)`,
      '< 1 s',
    ]);
    site.rule({ filter: '' });
    rows.push([
      '10,000 fences, all kept, refused as too many',
      await median(() => synced(site, { errors: 1 })),
      '',
      '< 1 s',
    ]);
    site.rule({ filter: '{{eq country "BE"}}', dryRun: false });
    await synced(site, { created: 450, errors: 0 });
    rows.push([
      '10,000 fences, a whole sync of the 450 that exist',
      await median(() => synced(site, { reused: 450, errors: 0 })),
      '',
      '< 1 s',
    ]);
  });
}

async function creating() {
  const results: Awaited<ReturnType<typeof measure>>[] = [];
  await withSite(100, LIMITED, async (site, discord) => {
    results.push(await measure(discord, () => synced(site, { created: 100, errors: 0 })));
    results.push(await measure(discord, () => synced(site, { reused: 100, errors: 0 })));
  });
  await withSite(0, LIMITED, async (_, discord, bot) => {
    const replay = poracleReplay(bot, discord.guild.id);
    results.push(await measure(discord, () => replay.create(100)), await measure(discord, replay.again));
  });
  const [create, again, peerCreate, peerAgain] = results as [(typeof results)[number], ...any[]];
  // Each quota lets its first window through at once.
  const floorOf = (calls: number, { limit, windowMs }: (typeof TYPICAL_QUOTAS)[string]) =>
    ((Math.ceil(calls / limit) - 1) * windowMs) / 1000;
  const floor = Math.max(
    floorOf(100 + GROUPS, TYPICAL_QUOTAS['POST /guilds/{guild}/channels']!),
    floorOf(505, TYPICAL_QUOTAS.global!),
  );
  const timeOf = ({ seconds }: { seconds: number }) => `${seconds.toFixed(1)} s (${(seconds / floor).toFixed(2)}x)`;
  rows.push(
    ['Create 100 fences: calls', `${create.calls}`, `${peerCreate.calls}`, '<= 515'],
    ['Create 100 fences: 429s', `${create.limited}`, `${peerCreate.limited}`, '0'],
    [`Create 100 fences: time (the limits allow ${floor} s)`, timeOf(create), timeOf(peerCreate), '<= 1.2x'],
    ['No change, 100 fences: writes, reads', again.use, peerAgain.use, '0, <= 5'],
  );
}

async function fullGuild() {
  await withSite(450, {}, async (site, discord) => {
    await synced(site, { created: 450, errors: 0 });
    const { use } = await measure(discord, () => synced(site, { reused: 450, errors: 0 }));
    const kibibytes = Buffer.byteLength(JSON.stringify(site.get('AutocreateRule', 'areas').status)) / 1024;
    rows.push(
      ['No change, 450 fences: writes, reads', use, '', '0, <= 5'],
      ['Status, 450 fences', `${kibibytes.toFixed(0)} KiB`, '', '< 256 KiB'],
    );
  });
}

await planning();
if (!onlyPlanning) {
  await creating();
  await fullGuild();
}
console.log(formatTable(rows));
