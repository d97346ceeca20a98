// One hello and its answer. An alert, a close or nonsense is a refusal; silence is no answer at all, and throws.
import type { Line } from './dialer.ts';
import { FlightReader, type Flight, type Reader } from './wire/flight.ts';
import { CLASSIC_CURVES, FINITE_FIELD_GROUPS } from './wire/groups.ts';
import { clientHello, type Offer } from './wire/hello.ts';
import { ssl2Hello, Ssl2Reader } from './wire/ssl2.ts';
import { CLASSIC_SUITES } from './wire/suites.ts';

/** Old servers and firewalls drop a hello that has 128 suites or more. */
export const SUITES_PER_HELLO = 120;

const RARE_SUITE = /PSK|SRP|KRB5|ECCPWD|GOST|ARIA|CAMELLIA|_DH_[RD]S|anon/;

/** The suites up to TLS 1.2, with those that servers really have in the first hello's worth. */
export const LIKELY_SUITES_FIRST: readonly number[] = [...CLASSIC_SUITES]
  .sort(([, a], [, b]) => Number(RARE_SUITE.test(a)) - Number(RARE_SUITE.test(b)))
  .map(([code]) => code);

export const CLASSIC_GROUPS: readonly number[] = [...CLASSIC_CURVES.keys(), ...FINITE_FIELD_GROUPS.keys()];

function exchange(line: Line, hello: Buffer, reader: Reader): Promise<void> {
  return line.call(async (connection) => {
    connection.write(hello);
    while (!reader.flight.isOver) {
      const chunk = await connection.read();
      if (!chunk) return;
      try {
        reader.push(chunk);
      } catch {
        return;
      }
    }
  });
}

export async function probe(line: Line, offer: Offer): Promise<Flight> {
  const reader = new FlightReader();
  await exchange(line, clientHello(offer, line.serverName), reader);
  return reader.flight;
}

export async function probeSsl2(line: Line): Promise<{ flight: Flight; suites: number[] }> {
  const reader = new Ssl2Reader();
  await exchange(line, ssl2Hello(), reader);
  return reader;
}

/** A server may pick a suite and then find that it cannot sign for it. No client could use that one. */
export function isAccepted({ hello, alert, isOver }: Flight): boolean {
  return hello !== undefined && alert === undefined && isOver;
}
