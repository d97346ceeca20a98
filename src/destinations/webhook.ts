import { STATUS_CODES } from 'node:http';
import { unescape } from 'node:querystring';
import type { WebhookDestination } from '../api/destinations.ts';
import { PermanentError, TransientError } from '../base/errors.ts';
import { renderWebhook } from '../messages/webhook.ts';
import { retryAfterMs, type HttpResponse } from '../net/http.ts';
import type { ReferenceReader } from './destination.ts';
import { sendParts, type Services, type Transport } from './transport.ts';

const TIMEOUT_MS = 15_000;
const WORTH_A_RETRY = [408, 423, 425, 429];

function basic(credentials: string): string {
  return `Basic ${Buffer.from(credentials).toString('base64')}`;
}

async function authHeaders(
  { auth }: WebhookDestination,
  url: URL,
  references: ReferenceReader,
): Promise<Record<string, string>> {
  const headerValue = async (...[ref, field]: Parameters<ReferenceReader['secret']>): Promise<string> => {
    const value = await references.secret(ref, field);
    if (/^[\x20-\x7e]+$/.test(value)) return value;
    throw new PermanentError('BadCredential', `${field}: Secret "${ref.name}" must hold one line of ASCII text`);
  };
  const { bearer, basic: login, header } = auth ?? {};
  if (bearer)
    return {
      authorization: `Bearer ${(await headerValue(bearer.tokenRef, 'webhook.auth.bearer.tokenRef')).replace(/^Bearer /i, '')}`,
    };
  if (header)
    return { [header.name.toLowerCase()]: await headerValue(header.valueRef, 'webhook.auth.header.valueRef') };
  if (login)
    return {
      authorization: basic(
        `${login.username}:${await references.secret(login.passwordRef, 'webhook.auth.basic.passwordRef')}`,
      ),
    };
  return url.username || url.password ? { authorization: basic(unescape(`${url.username}:${url.password}`)) } : {};
}

/** The reply's body is never repeated: it may echo a credential, or be a page that the user may not read. */
function failureOf({ status, headers }: HttpResponse, host: string, now: number): Error {
  const what = `${host} answered ${status} ${STATUS_CODES[status] ?? ''}`.trim();
  if (status >= 500 || WORTH_A_RETRY.includes(status))
    return new TransientError('WebhookUnavailable', what, { retryAfterMs: retryAfterMs(headers, now) });
  const isAboutAuth = status === 401 || status === 403;
  const fix =
    status < 400
      ? 'redirects are not followed, so use the final URL'
      : isAboutAuth
        ? 'check auth'
        : 'check the URL and method';
  return new PermanentError('WebhookRefused', `${what}; ${fix}`);
}

export function webhookTransport(
  webhook: WebhookDestination,
  references: ReferenceReader,
  { http, clock }: Services,
): Transport {
  return {
    async send(delivery, { organization }) {
      const { urlRef, caRef, method } = webhook;
      const url = URL.parse(urlRef ? await references.secret(urlRef, 'webhook.urlRef') : (webhook.url ?? ''));
      if (!url)
        throw new PermanentError('BadUrl', `webhook.${urlRef ? 'urlRef' : 'url'} must hold an http:// or https:// URL`);
      const auth = await authHeaders(webhook, url, references);
      const tls = caRef && { ca: await references.configMap(caRef, 'webhook.caRef') };
      await sendParts(delivery.dispatches, delivery, async (dispatch) => {
        const response = await http.request({
          url: url.href,
          method,
          headers: { ...auth, 'content-type': 'application/json', 'idempotency-key': dispatch.key },
          body: JSON.stringify(renderWebhook(dispatch, organization)),
          timeoutMs: TIMEOUT_MS,
          tls,
          signal: delivery.signal,
        });
        if (response.status >= 300) throw failureOf(response, url.host, clock.now());
        return undefined;
      });
      return { messageIds: [], warnings: [] };
    },
  };
}
