// Lists what a server accepts by elimination: offer everything not yet seen, note its choice, and ask again.
// That costs one connection for each thing found, and one for each list to be refused.
import { TransientError } from '../../base/errors.ts';
import type { Line } from './dialer.ts';
import { CLASSIC_GROUPS, isAccepted, LIKELY_SUITES_FIRST, probe, probeSsl2, SUITES_PER_HELLO } from './probe.ts';
import { emptySurvey, observe, type Survey } from './survey.ts';
import type { Flight } from './wire/flight.ts';
import { CLASSIC_CURVES, TLS13_GROUPS } from './wire/groups.ts';
import type { Offer } from './wire/hello.ts';
import { ALERT } from './wire/protocol.ts';
import { suiteName, TLS13_SUITES } from './wire/suites.ts';

const MAX_PROBES = 600;

const CLASSIC_VERSIONS = ['TLSv1.2', 'TLSv1.1', 'TLSv1', 'SSLv3'] as const;

function without(codes: Iterable<number>, known: readonly number[] = []): number[] {
  return [...codes].filter((code) => !known.includes(code));
}

function batchesOf(codes: number[], size: number): number[][] {
  return Array.from({ length: Math.ceil(codes.length / size) }, (_, at) => codes.slice(at * size, (at + 1) * size));
}

class DeepScan {
  survey: Survey;
  readonly #line: Line;
  #probes = 0;

  constructor(line: Line, known: readonly Flight[]) {
    this.#line = line;
    this.survey = known.reduce(observe, emptySurvey());
  }

  async run(certificateCurve: string): Promise<void> {
    // Whatever speaks TLS 1.3 is young enough to take every suite in one hello.
    const batchSize = this.survey.suites['TLSv1.3'] ? LIKELY_SUITES_FIRST.length : SUITES_PER_HELLO;
    const tls13 = this.#settle('TLSv1.3', () => this.#tls13Suites());
    const classic = Promise.all(
      CLASSIC_VERSIONS.map((version) => this.#settle(version, () => this.#classicSuites(version, batchSize))),
    );
    const groups = this.#settle('groups', async () => {
      if (!this.survey.suites['TLSv1.3']) await tls13;
      await this.#tls13Groups();
      await classic;
      await this.#classicCurves(certificateCurve);
    });
    await Promise.all([tls13, classic, groups, this.#settle('SSLv2', () => this.#ssl2())]);
  }

  /** A question stays open unless every one of its probes was answered. */
  async #settle(question: Survey['open'][number], ask: () => Promise<void>): Promise<void> {
    try {
      await ask();
      this.survey = { ...this.survey, open: this.survey.open.filter((other) => other !== question) };
    } catch (error) {
      if (!(error instanceof TransientError)) throw error;
    }
  }

  async #ask(offer: Offer): Promise<Flight> {
    if (++this.#probes > MAX_PROBES) throw new TransientError('TooManyProbes', 'the server accepts too much to list');
    const flight = await probe(this.#line, offer);
    const isAsOffered = flight.hello?.version === offer.version && offer.suites.includes(flight.hello.suite);
    if (isAccepted(flight) && isAsOffered) this.survey = observe(this.survey, flight);
    return flight;
  }

  async #ssl2(): Promise<void> {
    const { suites } = await probeSsl2(this.#line);
    if (suites.length > 0) this.survey = { ...this.survey, suites: { ...this.survey.suites, SSLv2: suites } };
  }

  /** Resolves to false once the server has refused the version itself. */
  async #eliminateSuites(offer: Offer): Promise<boolean> {
    for (let { suites } = offer; suites.length > 0;) {
      const { hello, alert } = await this.#ask({ ...offer, suites });
      if (hello ? hello.version !== offer.version : alert === ALERT.protocolVersion) return false;
      if (!hello || !suites.includes(hello.suite)) break;
      suites = without(suites, [hello.suite]);
    }
    return true;
  }

  async #tls13Suites(): Promise<void> {
    const suites = without(TLS13_SUITES.keys(), this.survey.suites['TLSv1.3']);
    await this.#eliminateSuites({ version: 'TLSv1.3', suites, groups: [...TLS13_GROUPS.keys()], keyShare: true });
  }

  async #classicSuites(version: Offer['version'], batchSize: number): Promise<void> {
    for (const suites of batchesOf(without(LIKELY_SUITES_FIRST, this.survey.suites[version]), batchSize))
      if (!(await this.#eliminateSuites({ version, suites, groups: CLASSIC_GROUPS }))) return;
  }

  /** The groups of `offer` are always there, after those that are yet to be seen. */
  async #eliminateGroups(offer: Offer, candidates: readonly number[]): Promise<void> {
    for (;;) {
      const unseen = without(candidates, this.survey.groups);
      const groups = [...without(unseen, offer.groups), ...offer.groups];
      if (unseen.length === 0) return;
      await this.#ask({ ...offer, groups });
      if (without(unseen, this.survey.groups).length === unseen.length) return;
    }
  }

  async #tls13Groups(): Promise<void> {
    if (!this.survey.suites['TLSv1.3']) return;
    const offer = { version: 'TLSv1.3', suites: [...TLS13_SUITES.keys()], groups: [] } as const;
    await this.#eliminateGroups(offer, [...TLS13_GROUPS.keys()]);
  }

  async #classicCurves(certificateCurve: string): Promise<void> {
    for (const version of CLASSIC_VERSIONS) {
      const all = (this.survey.suites[version] ?? []).filter((code) => /^TLS_ECDH(E|_anon)/.test(suiteName(code)));
      if (all.length === 0 || version === 'SSLv3') continue;
      // A server cannot use an ECDSA certificate unless its curve is on offer, so other suites tell more.
      const plain = all.filter((code) => !suiteName(code).includes('ECDSA'));
      const needed = [...CLASSIC_CURVES].flatMap(([code, name]) => (name === certificateCurve ? code : []));
      const offer = plain.length > 0 ? { suites: plain, groups: [] } : { suites: all, groups: needed };
      return this.#eliminateGroups({ version, ...offer }, [...CLASSIC_CURVES.keys()]);
    }
  }
}

/** `known` are the flights of the plain handshakes, whose choices need no second asking. */
export async function deepScan(line: Line, known: readonly Flight[], certificateCurve: string): Promise<Survey> {
  const scan = new DeepScan(line, known);
  await scan.run(certificateCurve);
  const { survey } = scan;
  // Groups are asked about through the suites that were found.
  const missesGroups = survey.open.includes('TLSv1.3') || survey.open.includes('TLSv1.2');
  return missesGroups && !survey.open.includes('groups') ? { ...survey, open: [...survey.open, 'groups'] } : survey;
}
