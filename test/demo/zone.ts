// One DNS zone over UDP, for the showcase, which must run where only Node is installed. Tests of DNS use nsd.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import packet, { type Answer } from 'dns-packet';

const NXDOMAIN = 3;

/** `records` may be changed while it runs. It answers as the zone's authority and as a resolver alike. */
export async function serveZone(zone: string, records: Answer[]) {
  const data = { mname: `ns1.${zone}`, rname: `hostmaster.${zone}`, serial: 1, minimum: 300 };
  const soa: Answer = { name: zone, type: 'SOA', ttl: 300, data };
  const socket = createSocket('udp4').on('message', (bytes, from) => {
    const { id, questions = [] } = packet.decode(bytes);
    const named = [soa, ...records].filter(({ name }) => name === questions[0]?.name.toLowerCase());
    const answers = named.filter(({ type }) => type === questions[0]?.type).map((record) => ({ ttl: 300, ...record }));
    const flags = packet.AUTHORITATIVE_ANSWER | packet.RECURSION_AVAILABLE | (named.length > 0 ? 0 : NXDOMAIN);
    const authorities = answers.length > 0 ? [] : [soa];
    socket.send(
      packet.encode({ type: 'response', id, flags, questions, answers, authorities }),
      from.port,
      from.address,
    );
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  return { address: `127.0.0.1:${socket.address().port}`, records, close: () => void socket.close() };
}
