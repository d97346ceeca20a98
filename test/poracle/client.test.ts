import { describe, expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { TransientError } from '../../src/base/errors.ts';
import { HttpClient } from '../../src/net/http.ts';
import { createPoracle, type PoracleTarget } from '../../src/poracle/client.ts';
import { startPoracle, type PoracleOptions } from '../standins/poracle/index.ts';
import { loopbackGuard } from '../support/scratch.ts';

const WEBHOOK_TOKEN = 'k3y-of-the-webhook_0123456789';
const target: PoracleTarget = {
  id: `https://discord.com/api/webhooks/1/${WEBHOOK_TOKEN}`,
  name: 'aalst',
  type: 'webhook',
};

async function setUp(options: PoracleOptions = {}, ours: object = {}) {
  const server = await startPoracle({ fences: ['Aalst', 'Old Town', 'gent_centrum', 'Namen'], ...options });
  const http = new HttpClient(loopbackGuard(), systemClock, {});
  onTestFinished(async () => void (await Promise.all([http.close(), server.close()])));
  const poracle = createPoracle({ http, url: `${server.url}/`, secret: server.secret, ...ours });
  return { server, poracle, human: () => server.humans.get(target.id)! };
}

describe('the Poracle client', () => {
  it('registers a target once, and runs its commands as that target', async () => {
    const { poracle, human } = await setUp();
    expect([await poracle.register(target), await poracle.register(target)]).toEqual([true, false]);
    const commands = ['area add "Aalst"', 'track everything iv100', '!raid level5', ''];
    expect([await poracle.apply(target, commands), await poracle.apply(target, commands)]).toEqual([[], []]);
    expect(human()).toMatchObject({
      type: 'webhook',
      areas: ['aalst'],
      tracking: [{ args: 'everything iv100' }, { type: 'raid' }],
    });
  });

  it('finds an area in either spelling, and one whose name looks like an option', async () => {
    const { poracle, human } = await setUp();
    await poracle.register(target);
    const commands = ['area add "old_town" "Gent Centrum"', 'AREA Namen Aalst', 'area remove aalst'];
    expect(await poracle.apply(target, commands)).toEqual([]);
    expect(human().areas).toEqual(['old town', 'gent_centrum', 'namen']);
  });

  it('reads each kind of refusal out of a 200, and goes on with the next command', async () => {
    const { poracle, human } = await setUp({ restricted: ['gym'] });
    await poracle.register(target);
    expect(await poracle.apply(target, ['area add Aalst Atlantis', 'trak x', 'gym red', 'raid', 'egg level5'])).toEqual(
      [
        'Poracle did not run "area add Aalst Atlantis": it has no fence "atlantis" that users may select',
        'Poracle did not run "trak x": unknown command',
        'Poracle did not run "gym red": refused; command_security may limit it',
        'Poracle did not run "raid": Nothing to track',
      ],
    );
    expect(human()).toMatchObject({ areas: ['aalst'], tracking: [{ type: 'egg' }] });
  });

  it('says so when the prefix is wrong and nothing ran', async () => {
    const { poracle } = await setUp({ prefix: '$' });
    await poracle.register(target);
    expect(await poracle.apply(target, ['egg level5'])).toEqual([expect.stringContaining('prefix is "!"')]);
  });

  it('does not let a line break in a value start another command', async () => {
    const { poracle, human } = await setUp();
    await poracle.register(target);
    await poracle.apply(target, ['track "a\n!unregister\n"']);
    expect(human().tracking).toHaveLength(1);
  });

  it('leaves an area alone that only an admin could have set', async () => {
    const { poracle, human } = await setUp();
    await poracle.register(target);
    human().areas = ['staff only'];
    expect(await poracle.apply(target, ['area add "staff_only"'])).toEqual([]);
    expect(human().areas).toEqual(['staff only']);
  });

  it('sets summary times through their own route, since the command is refused', async () => {
    const { poracle, human } = await setUp();
    await poracle.register(target);
    const refusals = await poracle.apply(target, [
      'summary quest settime weekend7:30 mon0-2/2',
      'summary quest settime 25',
    ]);
    expect(refusals).toEqual([expect.stringContaining('hours run from 0 to 23')]);
    expect(human().summaryHours!.map(Object.values)).toEqual([
      [1, 0, 0],
      [1, 2, 0],
      [6, 7, 30],
      [7, 7, 30],
    ]);
    await poracle.apply(target, ['summary quest cleartime']);
    expect(human().summaryHours).toEqual([]);
  });

  it('resets without a message to the target', async () => {
    const { poracle, human } = await setUp();
    await poracle.register(target);
    await poracle.apply(target, ['area add Aalst', 'track everything', 'raid level5', 'raid level6']);
    await poracle.reset(target);
    expect(human()).toMatchObject({ areas: [], tracking: [], notices: 0 });
  });

  it.each([{}, { restricted: ['unregister'], v2: true }])('unregisters, also twice, with %o', async (options) => {
    const { server, poracle } = await setUp(options);
    await poracle.register(target);
    await poracle.unregister(target);
    await poracle.unregister(target);
    expect(server.humans.size).toBe(0);
  });

  it('fails when the target cannot be unregistered', async () => {
    const { poracle } = await setUp({ restricted: ['unregister'] });
    await poracle.register(target);
    await expect(poracle.unregister(target)).rejects.toThrow('did not unregister "aalst"');
  });

  it("keeps a webhook's token out of refusals and errors", async () => {
    const { poracle } = await setUp();
    expect(await poracle.apply(target, ['egg level5'])).toEqual([expect.stringContaining('/1/[redacted] not found')]);
    await expect(poracle.apply(target, ['area add Aalst'])).rejects.toThrow('GET /api/humans/one/{id} with 404');
  });

  it('tells a wrong secret from an outage', async () => {
    const wrong = await setUp({}, { secret: 'other' });
    await expect(wrong.poracle.reload()).rejects.toMatchObject({ reason: 'PoracleUnauthorized' });
    const { server, poracle } = await setUp();
    server.failNext();
    await expect(poracle.reload()).rejects.toBeInstanceOf(TransientError);
    await poracle.reload();
    expect(server.reloads()).toBe(1);
  });
});
