// An operator with a Receiver in front of it, and a client that posts to it as Prometheus would.
import { join } from 'node:path';
import { Pool } from 'undici';
import { HOOK_TOKEN, manifest, secret } from '../../test/alerts/objects.ts';
import { spawnOperator, type OperatorProcess } from '../../test/support/process.ts';
import { directorySite, manifestsOf } from '../../test/support/site.ts';
import { scratch } from '../support.ts';

export type Row = [what: string, measured: string, goal: string];

export const HOOK_PATH = '/hooks/default/in';

export interface Rig {
  state: string;
  start(): Promise<OperatorProcess>;
}

export async function withRig<T>(objects: object[], flags: string[], work: (rig: Rig) => Promise<T>) {
  const { folder, remove } = scratch();
  const state = join(folder, 'state');
  const site = directorySite(join(folder, 'manifests'), state);
  await site.apply(
    manifestsOf([
      secret('hooks', { token: HOOK_TOKEN }),
      manifest('Receiver', 'in', { format: 'alertmanager', secretRef: { name: 'hooks' } }),
      ...objects,
    ]),
  );
  let operator: OperatorProcess | undefined;
  const start = async () => (operator = await spawnOperator([...site.runArguments, '--state', state, ...flags]));
  try {
    return await work({ state, start });
  } finally {
    await operator?.stop('SIGKILL');
    remove();
  }
}

export function alert(serial: number, team: string) {
  return {
    labels: { alertname: 'HighLatency', instance: `host-${serial}`, severity: 'warning', team },
    annotations: { summary: `Requests are slow on host-${serial}.` },
  };
}

export function client(url: string, path = HOOK_PATH, connections = 4) {
  const pool = new Pool(url, { connections });
  const headers = { authorization: `Bearer ${HOOK_TOKEN}`, 'content-type': 'application/json' };
  return {
    /** Resolves once the alerts are acknowledged. */
    async post(alerts: object[]) {
      const { statusCode, body } = await pool.request({ method: 'POST', path, headers, body: JSON.stringify(alerts) });
      const text = await body.text();
      if (statusCode !== 200) throw new Error(`${url} answered ${statusCode}: ${text}`);
    },
    close: () => pool.destroy(),
  };
}
