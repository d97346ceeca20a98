import { decodeText } from '../../base/decode.ts';
import { TransientError } from '../../base/errors.ts';
import type { HttpClient } from '../../net/http.ts';

const MAX_SOURCE_BYTES = 32 * 2 ** 20;

export async function download(
  http: HttpClient,
  { url, token, signal }: { url: string; token: string | undefined; signal: AbortSignal },
): Promise<string> {
  const { status, body } = await http.request({
    url,
    headers: { 'accept-encoding': 'gzip', ...(token !== undefined && { authorization: `Bearer ${token}` }) },
    maxBytes: MAX_SOURCE_BYTES,
    timeoutMs: 60_000,
    signal,
  });
  if (status === 200) return decodeText(body);
  const hint = status === 401 || status === 403 ? '; check spec.source.tokenRef' : '';
  throw new TransientError('SourceUnavailable', `${new URL(url).host} answered ${status}${hint}`);
}
