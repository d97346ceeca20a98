// Manifests for the alert tests. Each takes the fields in which it differs.
export const HOOK_TOKEN = 'a-secret-of-the-tests';

export function manifest(kind: string, name: string, spec: object, metadata: object = {}) {
  return { kind, metadata: { name, ...metadata }, spec };
}

export function secret(name: string, stringData: Record<string, string>) {
  return { kind: 'Secret', metadata: { name }, stringData };
}

export const receiver = [
  secret('hooks', { token: HOOK_TOKEN }),
  manifest('Receiver', 'in', { format: 'json', secretRef: { name: 'hooks' } }),
];

export function rule(name: string, spec: object = {}) {
  return manifest('AlertRule', name, { module: 'event', condition: 'true', templateRef: { name: 'oncall' }, ...spec });
}

/** Resolves to the HTTP status. */
export async function post(url: string, namespace: string, body: unknown) {
  const response = await fetch(`${url}/hooks/${namespace}/in`, {
    method: 'POST',
    headers: { authorization: `Bearer ${HOOK_TOKEN}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  await response.arrayBuffer();
  return response.status;
}

export function template(destinations: object[], spec: object = {}) {
  return manifest('AlertTemplate', 'oncall', { destinations, ...spec });
}
