// SSLMate's search API, which has read the logs already and merges a precertificate with its certificate.
import { z } from 'zod';
import { issuanceKey, normalName, readIssuance, type Issuance } from './certificate.ts';
import { badReply, fetchJson, type Network } from './fetch.ts';
import type { Filter } from './filter.ts';

const EXPANDED = ['dns_names', 'issuer', 'issuer.caa_domains', 'cert_der'];

const time = z.string().transform(Date.parse).pipe(z.number()).catch(0);

// Only the id is required, since one odd row must not block the cursor for good.
const row = z.object({
  id: z.string().min(1).max(200),
  tbs_sha256: z
    .string()
    .regex(/^[0-9a-f]{64}$/i)
    .optional()
    .catch(undefined),
  cert_sha256: z
    .string()
    .regex(/^[0-9a-f]{64}$/i)
    .catch(''),
  dns_names: z.array(z.string()).catch([]),
  issuer: z
    .object({ name: z.string().catch(''), caa_domains: z.array(z.string().max(253)).max(100).catch([]) })
    .catch({ name: '', caa_domains: [] }),
  not_before: time,
  not_after: time,
  cert_der: z.string().catch(''),
});

const page = z.array(z.unknown()).max(10_000).pipe(z.array(row));

export interface Spotted {
  cursor: string;
  key: string;
  issuance: Issuance;
  caaDomains: string[];
}

function identify(found: z.output<typeof row>): Pick<Spotted, 'key' | 'issuance'> {
  try {
    const issuance = readIssuance(Buffer.from(found.cert_der, 'base64'));
    return { key: issuanceKey(issuance), issuance };
  } catch {
    // A certificate that cannot be read is still news, and the reply has most of it.
    const issuance = {
      subject: '',
      issuer: found.issuer.name
        .split(/, (?=[A-Z]+=)/)
        .reverse()
        .join(', '),
      serial: '',
      names: found.dns_names.map(normalName),
      notBefore: found.not_before,
      notAfter: found.not_after,
      sha256: found.cert_sha256,
      precertificate: false,
    };
    return { key: found.tbs_sha256 ?? encodeURIComponent(found.id), issuance };
  }
}

/** The next unexpired issuances, in the order in which they were discovered. Empty once there are no more. */
export async function fetchIssuances(
  network: Network,
  query: { baseUrl: string; filter: Filter; after?: string; token?: string; signal: AbortSignal },
): Promise<Spotted[]> {
  const { baseUrl, filter, after, token, signal } = query;
  const parameters = new URLSearchParams({
    domain: filter.domain,
    include_subdomains: String(filter.match === 'wide'),
    match_wildcards: 'true',
    ...(after === undefined ? {} : { after }),
  });
  for (const field of EXPANDED) parameters.append('expand', field);
  const url = `${baseUrl}/v1/issuances?${parameters.toString()}`;
  const rows = await fetchJson(
    network,
    { url, headers: token ? { authorization: `Bearer ${token}` } : {}, signal },
    page,
  );
  if (after !== undefined && rows.at(-1)?.id === after) throw badReply(`${new URL(url).host} sent the same page again`);
  return rows.map((found) => ({ cursor: found.id, ...identify(found), caaDomains: found.issuer.caa_domains }));
}
