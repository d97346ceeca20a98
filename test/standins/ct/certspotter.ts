// SSLMate's search API: https://sslmate.com/help/reference/ct_search_api_v1
import { hash } from 'node:crypto';
import { getDomain } from 'tldts';
import type { Issued } from './certificates.ts';
import { serve } from './server.ts';

const FIRST_ID = 4_000_000_000;
const refusal = (status: number, code: string, headers = {}) => ({ status, headers, body: { code, message: code } });
const timeOf = (ms: number) => new Date(ms).toISOString().replace(/\.\d+/, '');

export async function startCertSpotter({ pageSize = 100, apiKey = 'k1_test' } = {}) {
  const issuances: { issued: Issued; caaDomains: string[] | null }[] = [];
  const quota = { anonymousCalls: Infinity, retryAfterSeconds: 360 };

  const site = await serve(({ pathname, searchParams: query }, { authorization }) => {
    if (pathname !== '/v1/issuances') return refusal(404, 'not_found');
    if (authorization && authorization !== `Bearer ${apiKey}`) return refusal(401, 'bad_credentials');
    if (!authorization && quota.anonymousCalls-- <= 0)
      return refusal(429, 'rate_limited', { 'retry-after': String(quota.retryAfterSeconds) });
    const domain = query.get('domain') ?? '';
    const after = Number(query.get('after') ?? 0);
    if (!/^[a-z0-9._-]+$/.test(domain) || !getDomain(domain) || Number.isNaN(after)) return refusal(400, 'bad_request');

    const matches = (name: string) =>
      name === domain ||
      (query.get('include_subdomains') === 'true' && name.endsWith(`.${domain}`)) ||
      (query.get('match_wildcards') === 'true' && name === `*${domain.slice(domain.indexOf('.'))}`);
    const expanded = (field: string, value: unknown) => (query.getAll('expand').includes(field) ? value : undefined);
    const body = issuances
      .map((entry, index) => ({ ...entry, id: FIRST_ID + index }))
      .filter(({ id, issued }) => id > after && issued.notAfter > Date.now() && issued.names.some(matches))
      .slice(0, pageSize)
      .map(({ id, issued, caaDomains }) => ({
        id: String(id),
        tbs_sha256: hash('sha256', issued.tbs),
        cert_sha256: hash('sha256', issued.precertificate),
        pubkey_sha256: hash('sha256', issued.publicKey),
        dns_names: expanded('dns_names', issued.names),
        issuer: expanded('issuer', {
          friendly_name: issued.organization,
          name: `C=US, O=${issued.organization}, CN=Test CA`,
          caa_domains: expanded('issuer.caa_domains', caaDomains),
        }),
        not_before: timeOf(issued.notBefore),
        not_after: timeOf(issued.notAfter),
        revoked: false,
        cert_der: expanded('cert_der', issued.precertificate.toString('base64')),
      }));
    return { body };
  });

  const add = (issued: Issued, caaDomains: string[] | null = null) => (issuances.push({ issued, caaDomains }), issued);
  return Object.assign(site, { quota, add });
}
