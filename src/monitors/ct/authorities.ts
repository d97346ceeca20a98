import type { CtMonitorSpec } from '../../api/kinds/ct-monitor.ts';

const DIGICERT = [
  'digicert.com',
  'www.digicert.com',
  'digicert.ne.jp',
  'cybertrust.ne.jp',
  'geotrust.com',
  'rapidssl.com',
  'thawte.com',
  'symantec.com',
  'digitalcertvalidation.com',
  'quovadisglobal.com',
];
const SECTIGO = ['sectigo.com', 'comodo.com', 'comodoca.com', 'usertrust.com', 'trust-provider.com', 'entrust.net'];

/** The large CAs by the O of their name. One that is missing gives "unknown", never a false alarm. */
const CAA_DOMAINS: readonly (readonly [RegExp, readonly string[]])[] = [
  [/^let's encrypt$/i, ['letsencrypt.org']],
  [/^google trust services\b/i, ['pki.goog']],
  [/^amazon$/i, ['amazon.com', 'amazontrust.com', 'awstrust.com', 'amazonaws.com']],
  [/^digicert\b/i, DIGICERT],
  [/^(sectigo limited|comodo ca limited)$/i, SECTIGO],
  [/^zerossl\b/i, [...SECTIGO, 'zerossl.com']],
  [/^globalsign\b/i, ['globalsign.com']],
  [/^(godaddy\.com|starfield technologies)\b/i, ['godaddy.com', 'starfieldtech.com']],
  [/^ssl corp(oration)?$/i, ['ssl.com', 'entrust.net']],
  [/^identrust$/i, ['identrust.com', 'www.identrust.com']],
  [/^certainly$/i, ['certainly.com']],
  [/^actalis\b/i, ['actalis.it']],
  [/^buypass\b/i, ['buypass.com', 'buypass.no']],
  [/^hellenic academic and research institutions\b/i, ['harica.gr']],
  [/^(asseco data systems|unizeto technologies)\b/i, ['certum.pl', 'certum.eu']],
  [/^swisssign\b/i, ['swisssign.com']],
];

/** The domains by which CAA records name an issuer: by the monitor's word, else by Cert Spotter's, else by ours. */
export function caaDomainsOf(
  issuer: string,
  reported: readonly string[] = [],
  declared: CtMonitorSpec['caa']['issuers'] = [],
): string[] {
  const organization = /(?:^|, )O=(.*?)(?=, [A-Z]+=|$)/.exec(issuer)?.[1]?.toLowerCase() ?? '';
  const domains =
    declared.find((entry) => entry.organization.toLowerCase() === organization)?.domains ??
    (reported.length > 0 ? reported : CAA_DOMAINS.find(([name]) => name.test(organization))?.[1]);
  return (domains ?? []).map((domain) => domain.toLowerCase());
}
