// Calls to the read API. Paths are relative, so the dashboard also works under a proxy's prefix.
import { useEffect, useState } from 'preact/hooks';
import { withQuery, type Query } from './location.ts';

export type * from '../http/api/schemas/index.ts';

const TOKEN = 'belfry-token';
const REFRESH_MS = 10_000;
const TYPING_PAUSE_MS = 200;

/** Sent to the window, with the `ApiError` as its detail, when the API asks for a token. */
export const SIGN_IN_EVENT = 'belfry-sign-in';

export class ApiError extends Error {
  /** 0 if no answer came. */
  readonly status: number;
  readonly wantsKubernetesToken: boolean;

  constructor(message: string, response?: Response) {
    super(message);
    this.status = response?.status ?? 0;
    this.wantsKubernetesToken = response?.headers.get('www-authenticate')?.includes('kubernetes') ?? false;
  }
}

/** Kept for this tab alone, and gone when it closes. */
export const token = {
  get: (): string | null => sessionStorage.getItem(TOKEN),
  set: (value: string): void => sessionStorage.setItem(TOKEN, value),
  clear: (): void => sessionStorage.removeItem(TOKEN),
};

export async function call<T>(
  path: string,
  { body, signal }: { body?: string; signal?: AbortSignal } = {},
): Promise<T> {
  const bearer = token.get();
  const headers: HeadersInit = bearer ? { authorization: `Bearer ${bearer}` } : {};
  const response = await fetch(`api/${path}`, { method: body ? 'POST' : 'GET', headers, body, signal }).catch(() => {
    throw new ApiError('Belfry does not answer. Is it running, and is the port-forward still up?');
  });
  const reply = (await response.json().catch(() => undefined)) as (T & { error?: string }) | undefined;
  if (response.ok && reply) return reply;
  const error = new ApiError(reply?.error ?? `Something in front of Belfry answered ${response.status}.`, response);
  if (response.status === 401) dispatchEvent(new CustomEvent(SIGN_IN_EVENT, { detail: error }));
  throw error;
}

export interface Answer<T> {
  /** The last one, also while the next is on its way, so that the page does not jump. */
  data?: T;
  error?: ApiError;
  /** The data answers an earlier question. */
  isBehind: boolean;
  retry: () => void;
}

function useAnswer<T>(path: string, { body, isLive }: { body?: string; isLive: boolean }): Answer<T> {
  const [attempt, setAttempt] = useState(0);
  const question = JSON.stringify([path, body, attempt]);
  const [state, setState] = useState<{ question?: string; data?: T; error?: ApiError }>({});
  useEffect(() => {
    const stop = new AbortController();
    let timer: number;
    async function ask(isRefresh: boolean): Promise<void> {
      if (!isRefresh || !document.hidden) {
        const next = await call<T>(path, { body, signal: stop.signal }).then(
          (data) => ({ data, error: undefined }),
          (error: unknown) => ({ error: error as ApiError }),
        );
        if (stop.signal.aborted) return;
        // Through an outage the last answer to the same question is better than none.
        const keeps = isRefresh && (next.error?.status === 0 || (next.error?.status ?? 0) >= 500);
        setState((last) => ({ data: keeps ? last.data : undefined, question, ...next }));
      }
      if (isLive) timer = window.setTimeout(() => void ask(true), REFRESH_MS);
    }
    timer = window.setTimeout(() => void ask(false), body && state.question ? TYPING_PAUSE_MS : 0);
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [question]);
  return { ...state, isBehind: state.question !== question, retry: () => setAttempt(attempt + 1) };
}

/** Asks again every few seconds while the tab is visible, unless `isLive` is false. */
export function useApi<T>(path: string, query: Query = {}, isLive = true): Answer<T> {
  return useAnswer(withQuery(path, query), { isLive });
}

/** Asks whenever the typing pauses. */
export function useTrial<T>(what: string, body: object): Answer<T> {
  return useAnswer(`workbench/${what}`, { body: JSON.stringify(body), isLive: false });
}
