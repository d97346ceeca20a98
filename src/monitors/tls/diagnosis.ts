// What is wrong with a scanned server, in the words that status, messages and `belfry scan` share.
import { plural } from '../../base/text.ts';
import type { CertData, CertificateData } from './data.ts';

/** ACME clients renew with a third left, so by a quarter a renewal has been missed. */
const EXPIRING_SHARE = 0.25;
const EXPIRING_DAYS = 30;
const ISSUER_EXPIRING_DAYS = 14;
const OLD_PROTOCOLS = ['SSLv2', 'SSLv3', 'TLSv1', 'TLSv1.1'];
const WEAK_SUITE = /NULL|EXPORT|anon|RC4|RC2|DES|IDEA/;

export interface Trouble {
  /** One CamelCase word. */
  state: string;
  /** Follows the server's name in a title. */
  headline: string;
  /** Holds nothing that changes from one scan to the next. */
  detail: string;
  advice: string;
}

/** The first few items, and how many more there are. */
export function listOf(items: readonly string[], shown = 4): string {
  return items.slice(0, shown).join(', ') + (items.length > shown ? ` and ${items.length - shown} more` : '');
}

export function endpointOf(host: string, port: number): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function keyOf({ public_key_algorithm, key_curve, key_size }: CertificateData): string {
  return public_key_algorithm.startsWith('Ed')
    ? public_key_algorithm
    : `${public_key_algorithm} ${key_curve || key_size || ''}`.trim();
}

/** Such as "expires in 12 days" or "expired 3 hours ago". */
export function expiryOf({ hours_left }: CertData): string {
  const hours = hours_left < 0 ? -hours_left - 1 : hours_left;
  const span =
    hours < 1 ? 'less than an hour' : hours < 48 ? plural(hours, 'hour') : plural(Math.floor(hours / 24), 'day');
  return hours_left < 0 ? `expired ${span} ago` : `expires in ${span}`;
}

type Test = (data: CertData) => Trouble | false;

const CERTIFICATE_TESTS: readonly Test[] = [
  (data) =>
    data.hours_left < 0 && {
      state: 'Expired',
      headline: `certificate ${expiryOf(data)}`,
      detail: `the certificate expired at ${data.certificate.not_after}`,
      advice: 'Clients refuse to connect. Renew it and reload the server.',
    },
  ({ hostname_match, monitor_cn, certificate }) =>
    !hostname_match && {
      state: 'NameMismatch',
      headline: 'certificate is for another name',
      detail: `the certificate is for ${listOf([...certificate.dns_names, ...certificate.ip_addresses]) || 'no alternative name'}, not ${monitor_cn}`,
      advice: 'Check which certificate the server picks for this name.',
    },
  (data) =>
    !data.chain_valid &&
    data.hours_left >= 0 && {
      state: 'Untrusted',
      headline: 'certificate is not trusted',
      detail: data.chain_error,
      advice: 'Clients that verify it refuse to connect.',
    },
  (data) =>
    data.hours_left >= 0 &&
    data.lifetime_left < EXPIRING_SHARE &&
    data.validity_days < EXPIRING_DAYS && {
      state: 'Expiring',
      headline: `certificate ${expiryOf(data)}`,
      detail: `the certificate expires at ${data.certificate.not_after}`,
      advice: 'Renew it, or find out why its automatic renewal has not happened.',
    },
  ({ chain_valid, chain_validity_days: days, validity_days }) =>
    chain_valid &&
    days < Math.min(validity_days, ISSUER_EXPIRING_DAYS) && {
      state: 'IssuerExpiring',
      headline: `an issuer of its certificate expires in ${days < 1 ? 'less than a day' : plural(days, 'day')}`,
      detail: 'an issuer on its path is about to expire, before the certificate does',
      advice: "Serve the authority's current intermediates.",
    },
  (data) =>
    data.stale && {
      state: 'Stale',
      headline: 'still serves an old certificate',
      detail: 'the served certificate is not the one in the Secret',
      advice: 'Reload the server so that it picks up the new one.',
    },
];

const CONFIGURATION_TESTS: readonly Test[] = [
  ({ protocol }) => {
    const old = protocol.filter((version) => OLD_PROTOCOLS.includes(version));
    return (
      old.length > 0 && {
        state: 'OldProtocol',
        headline: `accepts ${old.join(', ')}`,
        detail: `the server accepts ${old.join(', ')}`,
        advice: 'Allow only TLS 1.2 and 1.3.',
      }
    );
  },
  ({ ciphers }) => {
    const weak = ciphers.filter((suite) => WEAK_SUITE.test(suite));
    return (
      weak.length > 0 && {
        state: 'WeakCipher',
        headline: `accepts ${plural(weak.length, 'weak cipher suite')}`,
        detail: `the server accepts ${listOf(weak)}`,
        advice: 'Take them off its list of suites.',
      }
    );
  },
  ({ dh_size }) =>
    dh_size > 0 &&
    dh_size < 2048 && {
      state: 'WeakKeyExchange',
      headline: `uses a ${dh_size}-bit Diffie-Hellman group`,
      detail: `the server uses a ${dh_size}-bit Diffie-Hellman group`,
      advice: 'Use 2048 bits or more, or only ECDHE.',
    },
  ({ certificate: { public_key_algorithm, key_size } }) =>
    public_key_algorithm === 'RSA' &&
    key_size < 2048 && {
      state: 'WeakKey',
      headline: `certificate has a ${key_size}-bit RSA key`,
      detail: `the certificate has a ${key_size}-bit RSA key`,
      advice: 'Reissue it with 2048 bits or more, or with ECDSA.',
    },
];

export function isWeakSuite(name: string): boolean {
  return WEAK_SUITE.test(name);
}

/** What is wrong with the connection or the certificate, worst first. */
export function certificateTroubles(data: CertData): Trouble[] {
  if (!data.has_error) return CERTIFICATE_TESTS.flatMap((test) => test(data) || []);
  const advice = 'Nothing is known of its certificate until a scan succeeds.';
  return [{ state: data.error_reason, headline: 'scan failed', detail: data.error, advice }];
}

export function configurationTroubles(data: CertData): Trouble[] {
  return CONFIGURATION_TESTS.flatMap((test) => test(data) || []);
}
