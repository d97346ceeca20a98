const DAY_MS = 86_400_000;
const UNITS = [
  ['year', 365 * DAY_MS, 2],
  ['day', DAY_MS, 1],
  ['hour', 3_600_000, 1],
  ['minute', 60_000, 1],
] as const;

export const KIND_NAMES: Readonly<Record<string, string>> = {
  CertMonitor: 'Certificates',
  RdapMonitor: 'Registrations',
  DnsMonitor: 'DNS',
  CtMonitor: 'Transparency',
};

export const MODULE_NAMES = {
  cert: 'Certificates',
  rdap: 'Registrations',
  dns: 'DNS',
  ct: 'Transparency',
  event: 'Received events',
} as const;

export const SEVERITY_NAMES = { critical: 'Critical', high: 'High', medium: 'Medium', low: 'Low' } as const;

export function count(amount: number, one: string, many = `${one}s`): string {
  return `${amount.toLocaleString('en')} ${amount === 1 ? one : many}`;
}

/** As in "in 5 days" and "3 hours ago". Rounded towards now, as `validity_days` is. */
export function fromNow(time: string | number): string {
  const ms = new Date(time).getTime() - Date.now();
  const unit = UNITS.find(([, length, least]) => Math.abs(ms) >= length * least);
  if (!unit) return ms > 5000 ? 'within a minute' : 'just now';
  return new Intl.RelativeTimeFormat('en').format(Math.trunc(ms / unit[1]), unit[0]);
}

export function dateOf(time: string | number): string {
  return new Date(time).toLocaleDateString(undefined, { dateStyle: 'medium' });
}

export function momentOf(time: string | number): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

/** Status holds times in RFC 3339, which people read better in their own form and zone. */
export function readable(message: string): string {
  return message.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g, (time) =>
    new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' }),
  );
}

/** `NameMismatch` as "Name mismatch". Codes such as SERVFAIL stay. */
export function spaced(reason: string): string {
  return reason
    .replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/\b(caa|tls|rdap|dns)\b/gi, (word) => word.toUpperCase());
}

/** The CN of a distinguished name, or else all of it. */
export function commonNameOf(name: string): string {
  return /(?:^|, )CN=((?:\\.|[^,])+)/.exec(name)?.[1]?.replace(/\\(.)/g, '$1') ?? name;
}
