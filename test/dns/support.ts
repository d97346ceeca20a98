import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import packet, { type Answer, type Packet, type Question } from 'dns-packet';
import { onTestFinished } from 'vitest';
import { DnsMonitor } from '../../src/api/kinds/dns-monitor.ts';
import { systemClock, type Clock } from '../../src/base/clock.ts';
import { findingsOf } from '../../src/monitors/dns/findings.ts';
import { lookAt, type DnsMemory } from '../../src/monitors/dns/look.ts';
import { dnsModule } from '../../src/monitors/dns/module.ts';
import { planFor } from '../../src/monitors/dns/plan.ts';
import { DnsClient } from '../../src/net/dns.ts';
import { eventOf, rulePack } from '../support/rule-pack.ts';
import { loopbackGuard } from '../support/scratch.ts';

const alertsFor = rulePack('dns.yaml');

/** A monitor of example.test without its controller. Each call looks once; `keep: false` crashes before saving. */
export function monitorOf(given: object, { resolver = '', port = 0, guard = loopbackGuard(), clock = systemClock }) {
  const services = { dns: new DnsClient(guard, systemClock, [resolver]), clock, port };
  let last: DnsMemory | undefined;
  return async ({ keep = true, edit = {} } = {}) => {
    const spec = DnsMonitor.spec.parse({ domain: 'example.test', ...given, ...edit });
    const plan = await planFor(spec);
    const look = await lookAt({ spec, plan, last, rediscover: false, signal: new AbortController().signal }, services);
    if (keep) last = JSON.parse(JSON.stringify(look.memory));
    const findings = findingsOf(spec, plan, look, clock.now());
    for (const { data } of findings) dnsModule.data.parse(data);
    const find = (type: string) => findings.find((finding) => finding.type === type);
    return {
      find,
      known: look.memory.records,
      alerts: alertsFor(findings),
      changes: look.changes.map(
        ({ name, type, old_values, new_values }) => `${name} ${type}: ${old_values} > ${new_values}`,
      ),
      notice: (type: string) => dnsModule.describe(eventOf('dns', find(type)!)),
    };
  };
}

/** Runs a thousand times as fast, and can be put forward. */
export function hurriedClock(): Clock & { aheadMs: number } {
  return {
    aheadMs: 0,
    now() {
      return Date.now() + this.aheadMs;
    },
    monotonic: systemClock.monotonic,
    // The deadline of a whole look stays as it is, or a loaded machine would miss it.
    after: (ms, callback) => systemClock.after(ms < 10_000 ? ms / 1000 : ms, callback),
  };
}

/** For what nsd will not do. `script` gives the datagrams with which to answer each query. */
export async function scriptedServer(
  script: (query: Packet, question: Question) => (Packet | Buffer)[],
  at = { address: '127.0.0.1', port: 0 },
) {
  const socket = createSocket('udp4').on('message', (bytes, from) => {
    const query = packet.decode(bytes);
    const { id, questions = [] } = query;
    for (const reply of script(query, questions[0]!)) {
      const datagram = Buffer.isBuffer(reply)
        ? reply
        : packet.encode({ type: 'response', id, questions, flags: packet.AUTHORITATIVE_ANSWER, ...reply });
      socket.send(datagram, from.port, from.address);
    }
  });
  await once(socket.bind(at), 'listening');
  onTestFinished(() => void socket.close());
  const { address, port } = socket.address();
  return { address, port };
}

export const addresses = (name: string, values: string[], ttl = 60): Answer[] =>
  values.map((data) => ({ name, type: 'A', ttl, data }));
