// Holds a scan against the frameworks. What was seen can fail one; what has not been seen yet never does.
import type { Assessment, CertData, FrameworkId } from '../data.ts';
import { listOf } from '../diagnosis.ts';
import { lifetimeDaysOf, type Served } from '../served.ts';
import { ciphersOf, groupsOf, protocolsOf, type Flaw, type Survey } from '../survey.ts';
import { VERSION_NAMES } from '../wire/protocol.ts';
import type { Certificate } from '../x509/certificate.ts';
import { FRAMEWORKS, type Choice, type Framework, type Weight } from './definitions.ts';

const NAMED_PER_REASON = 6;

const FLAWS: Readonly<Record<Flaw, string>> = {
  compression: 'accepts TLS compression',
  noSecureRenegotiation: 'lacks secure renegotiation',
  noExtendedMasterSecret: 'lacks the extended master secret',
  noEncryptThenMac: 'accepts CBC without encrypt-then-MAC',
};

/** A remark without a weight is no concern of the framework. */
type Remark = [weight: Weight | undefined, text: string];

function* choices(what: string, names: readonly string[], { allowed, noted }: Choice): Generator<Remark> {
  const isAllowed = new RegExp(allowed);
  const barred = names.filter((name) => !isAllowed.test(name));
  if (barred.length > 0) yield ['fail', `accepts ${what} that are not allowed: ${listOf(barred, NAMED_PER_REASON)}`];
  const remarkable = noted ? names.filter((name) => isAllowed.test(name) && new RegExp(noted.pattern).test(name)) : [];
  if (noted && remarkable.length > 0) yield ['note', `accepts ${listOf(remarkable, NAMED_PER_REASON)}; ${noted.why}`];
}

function* configuration(framework: Framework, survey: Survey): Generator<Remark> {
  const { expectedProtocols, requiredGroups, minDhBits, flaws } = framework;
  const groups = groupsOf(survey);
  yield* choices('versions', protocolsOf(survey), framework.protocols);
  for (const version of VERSION_NAMES)
    if (!survey.suites[version] && !survey.open.includes(version))
      yield [expectedProtocols[version], `does not accept ${version}`];
  yield* choices('suites', ciphersOf(survey), framework.suites);
  yield* choices('groups', groups, framework.groups);
  if (requiredGroups && !survey.open.includes('groups') && !requiredGroups.some((group) => groups.includes(group)))
    yield ['fail', `accepts none of ${requiredGroups.join(', ')}`];
  if (survey.dhBits !== undefined && survey.dhBits < minDhBits)
    yield ['fail', `uses a ${survey.dhBits}-bit Diffie-Hellman group, under ${minDhBits}`];
  for (const flaw of survey.flaws.toSorted()) yield [flaws[flaw], FLAWS[flaw]];
}

function* algorithms(framework: Framework, who: string, { key, signature }: Certificate): Generator<Remark> {
  const least = framework.keys[key.algorithm];
  if (least === undefined) yield ['fail', `${who} has a kind of key that is not allowed: ${key.algorithm}`];
  else if (key.bits < least) yield ['fail', `${who} has a ${key.bits}-bit ${key.algorithm} key, under ${least}`];
  else if (key.algorithm === 'ECDSA' && framework.curves?.includes(key.curve) === false)
    yield ['fail', `${who} has a key on a curve that is not allowed: ${key.curve || 'unnamed'}`];
  if (!new RegExp(framework.signatures).test(signature)) yield ['fail', `${who} is signed with ${signature}`];
}

function* certificate(framework: Framework, { leaf, path, hostnameMatch, flight }: Served): Generator<Remark> {
  const { maxLifetime, trust } = framework;
  yield* algorithms(framework, 'the certificate', leaf);
  for (const issuer of framework.coversChain ? path.certificates.slice(1) : [])
    if (issuer.subject !== issuer.issuer) yield* algorithms(framework, `the issuer "${issuer.subject}"`, issuer);
  if (maxLifetime && lifetimeDaysOf(leaf) > maxLifetime.days)
    yield [maxLifetime.weight, `the certificate lasts ${lifetimeDaysOf(leaf)} days, over ${maxLifetime.days}`];
  if (path.error) yield [trust, path.error];
  if (!hostnameMatch) yield [trust, 'the certificate is for another name'];
  if (!leaf.urls.ocsp) yield [framework.ocspUrl, 'the certificate names no OCSP responder'];
  else if (!flight.stapled) yield [framework.stapling, 'does not staple an OCSP response'];
}

function assess(framework: Framework, served: readonly Served[], survey: Survey): Assessment {
  const remarks = [...configuration(framework, survey), ...served.flatMap((one) => [...certificate(framework, one)])];
  const textsOf = (wanted: Weight): string[] => [
    ...new Set(remarks.flatMap(([weight, text]) => (weight === wanted ? text : []))),
  ];
  const reasons = textsOf('fail');
  const result = reasons.length > 0 ? 'fail' : survey.open.length > 0 ? 'unknown' : 'pass';
  return { name: framework.name, version: framework.version, result, reasons, notes: textsOf('note') };
}

export function assessAll(served: readonly Served[], survey: Survey): CertData['frameworks'] {
  const assessed = Object.entries(FRAMEWORKS).map(([id, framework]) => [id, assess(framework, served, survey)]);
  return Object.fromEntries(assessed) as Record<FrameworkId, Assessment>;
}
