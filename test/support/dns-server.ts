// Debian's nsd, and unbound in front of it, on loopback. Free of the test runner, so that the demo can share it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { systemClock } from '../../src/base/clock.ts';
import { DnsClient } from '../../src/net/dns.ts';
import { AddressGuard } from '../../src/net/guard.ts';
import { findProgram, lacksProgram } from './prerequisites.ts';
import { freePort, until } from './process.ts';

export const lacksDnsServers = () => lacksProgram('nsd') || lacksProgram('unbound');

/** The records of each zone in master-file syntax. `null` is a zone that failed to load, and answers SERVFAIL. */
export type Zones = Record<string, string | null>;

const nsdConfig = (folder: string, port: number, zones: string[]) => `
server:
  ip-address: 127.0.0.1@${port}
  username: ""
  zonesdir: "${folder}"
  database: ""
  pidfile: ""
  zonelistfile: "${folder}/zone.list"
  xfrdfile: ""
  xfrdir: "${folder}"
  rrl-ratelimit: 0
  round-robin: yes
remote-control:
  control-enable: no
${zones.map((zone) => `zone:\n  name: "${zone}"\n  zonefile: "${zone}.zone"`).join('\n')}
`;

// Everything is forwarded to nsd, which holds a root zone of its own, so no query can leave the machine.
const unboundConfig = (folder: string, port: number, nsdPort: number, cacheSeconds: number) => `
server:
  interface: 127.0.0.1@${port}
  outgoing-interface: 127.0.0.1
  do-ip6: no
  do-not-query-localhost: no
  username: ""
  chroot: ""
  directory: "${folder}"
  pidfile: ""
  use-syslog: no
  module-config: "iterator"
  cache-max-ttl: ${cacheSeconds}
  cache-max-negative-ttl: 0
  local-zone: "test." nodefault
forward-zone:
  name: "."
  forward-addr: 127.0.0.1@${nsdPort}
  forward-first: no
`;

export type DnsServers = Awaited<ReturnType<typeof startDnsServers>>;

/**
 * Each zone gets a SOA record and, unless it has NS records at `@`, the name server ns1 at 127.0.0.1.
 * Any other name is NXDOMAIN. The resolver caches nothing unless `cacheSeconds` is set.
 */
export async function startDnsServers(zones: Zones, { cacheSeconds = 0 } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'belfry-dns-'));
  const [nsdPort, unboundPort] = [await freePort(), await freePort()];
  const client = new DnsClient(new AddressGuard({ allow: [], deny: [] }), systemClock, []);
  const stops: (() => Promise<unknown>)[] = [];
  let serial = 1;

  function writeZone(zone: string, records: string) {
    const file = join(folder, `${zone}.zone`);
    const head = `$TTL 300\n@ SOA ns1 hostmaster ${serial} 7200 900 1209600 300`;
    const servers = /^\s*@\s+(\d+\s+)?NS\s/m.test(records) ? '' : '@ NS ns1\nns1 A 127.0.0.1';
    writeFileSync(file, `${head}\n${servers}\n${records.replace(/^[ \t]+/gm, '')}\n`);
    // nsd reloads a file only if its time has changed.
    utimesSync(file, serial, serial);
  }

  const serves = (port: number, name: string) =>
    until(`serial ${serial} of ${name} on port ${port}`, async () => {
      const reply = await client.query([{ address: '127.0.0.1', port }], { name, type: 'SOA' }).catch(() => undefined);
      return reply?.records.some((record) => record.type === 'SOA' && record.data.serial === serial);
    });

  function launch(program: string, config: string) {
    const file = join(folder, `${program}.conf`);
    writeFileSync(file, config);
    const child = spawn(findProgram(program) ?? program, ['-d', '-c', file], { stdio: 'ignore' });
    const closed = once(child, 'close');
    stops.push(() => (child.kill(), closed));
    return child;
  }

  async function stop() {
    await Promise.all(stops.map((stopOne) => stopOne()));
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }

  const all: Zones = { '.': '', 'ready.test': '', ...zones };
  for (const [zone, records] of Object.entries(all)) if (records !== null) writeZone(zone, records);
  const nsd = launch('nsd', nsdConfig(folder, nsdPort, Object.keys(all)));
  try {
    await serves(nsdPort, 'ready.test');
    launch('unbound', unboundConfig(folder, unboundPort, nsdPort, cacheSeconds));
    await serves(unboundPort, 'ready.test');
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    /** nsd, as `host:port`. */
    authoritative: `127.0.0.1:${nsdPort}`,
    authoritativePort: nsdPort,
    /** unbound, as `host:port`. */
    resolver: `127.0.0.1:${unboundPort}`,
    /** Replaces the records of a zone that was named at the start, under a new serial. Resolves once they are served. */
    async setZone(zone: string, records: string) {
      serial++;
      writeZone(zone, records);
      nsd.kill('SIGHUP');
      await serves(nsdPort, zone);
    },
    stop,
  };
}
