import type { Clock } from '../../base/clock.ts';
import { digest } from '../../base/json.ts';
import type { KubernetesApi } from './api.ts';
import { Recent } from './recent.ts';

/** How long a revoked token or role may go on working. */
const CACHE_MS = 10_000;
const MAX_CACHED = 4096;

/** As in an RBAC rule. Without a namespace, the question is about all of them. */
export interface AccessRequest {
  verb: string;
  group: string;
  resource: string;
  namespace?: string;
  name?: string;
}

export type AccessVerdict = { outcome: 'unauthenticated' } | { outcome: 'allowed' | 'denied'; user: string };

/** Asks the cluster whose a bearer token is, and whether RBAC lets them do a thing. Rejects if it cannot ask. */
export type ReviewAccess = (token: string, request: AccessRequest) => Promise<AccessVerdict>;

interface User {
  username: string;
  uid?: string;
  groups?: string[];
  extra?: Record<string, string[]>;
}

export function accessReviewer(api: KubernetesApi, clock: Clock): ReviewAccess {
  const answers = new Recent<{ status: Promise<unknown>; until: number }>(MAX_CACHED);

  function review<Status>(path: string, spec: object): Promise<Status> {
    const key = digest(spec);
    let answer = answers.get(key);
    if (!answer || answer.until <= clock.monotonic()) {
      const status = api.request<{ status: Status }>({ method: 'POST', path, body: { spec } }).then((it) => it.status);
      const fresh = (answer = answers.set(key, { status, until: clock.monotonic() + CACHE_MS }));
      status.catch(() => (fresh.until = -Infinity));
    }
    return answer.status as Promise<Status>;
  }

  return async (token, resourceAttributes) => {
    if (token === '') return { outcome: 'unauthenticated' };
    const { authenticated, user } = await review<{ authenticated?: boolean; user: User }>(
      '/apis/authentication.k8s.io/v1/tokenreviews',
      { token },
    );
    if (!authenticated) return { outcome: 'unauthenticated' };
    const { username, uid, groups, extra } = user;
    const { allowed } = await review<{ allowed: boolean }>('/apis/authorization.k8s.io/v1/subjectaccessreviews', {
      ...{ user: username, uid, groups, extra, resourceAttributes },
    });
    return { outcome: allowed ? 'allowed' : 'denied', user: username };
  };
}
