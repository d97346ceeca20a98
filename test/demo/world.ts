// Everything that examples/ refers to, on loopback: a stand-in Discord, and a TLS server for each monitor.
import { Snapshot } from '../../src/cluster/directory/snapshot.ts';
import { startDiscord } from '../standins/discord/index.ts';
import { makePki, startTlsServer } from '../support/certificates.ts';
import { ROOT } from '../support/process.ts';

const DAYS_LEFT: Record<string, number> = { checkout: 5.5, search: 80.5 };

export type World = Awaited<ReturnType<typeof startWorld>>;

export async function startWorld({ checkRequests = false } = {}) {
  const discord = await startDiscord({ checkRequests });
  const pki = makePki();
  const servers: { close(): Promise<void> }[] = [];
  const objects: any[] = [
    { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'discord' }, stringData: { token: discord.token } },
  ];

  for (const { object } of (await Snapshot.read([`${ROOT}examples`])).manifests.values()) {
    const { apiVersion, kind, metadata } = object;
    const spec = object.spec as any;
    if (kind === 'CertMonitor') {
      const server = await startTlsServer(
        pki.issue({ names: [spec.commonName], days: DAYS_LEFT[metadata.name], lifetimeDays: 90 }),
      );
      servers.push(server);
      Object.assign(spec, { targets: [server.host], port: server.port, rootCA: pki.root.pem });
    }
    objects.push({ apiVersion, kind, metadata: { name: metadata.name }, spec });
  }

  return {
    discord,
    pki,
    /** The examples, with their monitors pointed at these servers, and the bot's Secret. */
    objects,
    runArguments: [`--discord-api-url=${discord.url}`],
    /** The messages in a channel or thread, less the picker and Discord's own notices. */
    alertsIn: (place: string): any[] =>
      [...discord.guild.channels, ...discord.guild.threads].some(({ name }) => name === place)
        ? discord.guild
            .messages(place)
            .filter((message: any) => message.embeds.length > 0 && !message.components?.length)
        : [],
    close: () => Promise.all([discord.close(), ...servers.map((server) => server.close())]),
  };
}
