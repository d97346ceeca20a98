// A real etcd, kube-apiserver and controller manager on loopback, with RBAC on. There is no kubelet, so no pod runs.
import { spawn, type ChildProcess } from 'node:child_process';
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, until } from '../support/process.ts';
import { connectAdmin, writeKubeconfig } from './admin.ts';
import { findTools, HOW_TO_GET_TOOLS, toolPath } from './tools.ts';

type Component = 'etcd' | 'kube-apiserver' | 'kube-controller-manager';

const START_TIMEOUT_MS = 120_000;

export interface ControlPlaneOptions {
  tools?: string;
  /** False leaves them to Helm. */
  crds?: boolean;
}

export type ControlPlane = Awaited<ReturnType<typeof startControlPlane>>;

export async function startControlPlane({ tools = findTools(), crds = true }: ControlPlaneOptions = {}) {
  if (!tools) throw new Error(`The cluster tools are missing. ${HOW_TO_GET_TOOLS}`);
  const folder = mkdtempSync(join(tmpdir(), 'belfry-cluster-'));
  const file = (name: string) => join(folder, name);
  const [etcdPort, peerPort, port] = await Promise.all([freePort(), freePort(), freePort()]);
  const etcdUrl = `http://127.0.0.1:${etcdPort}`;
  const server = `https://127.0.0.1:${port}`;
  const token = randomUUID();
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  writeFileSync(file('accounts.key'), privateKey.export({ type: 'sec1', format: 'pem' }));
  writeFileSync(file('tokens.csv'), `${token},admin,1,system:masters\n`);
  const kubeconfig = writeKubeconfig(file('kubeconfig'), {
    cluster: { server, 'certificate-authority': file('apiserver.crt') },
    user: { token },
  });
  const admin = await connectAdmin({ kubeconfig, tools });

  const commands: Record<Component, string[]> = {
    etcd: [
      `--data-dir=${file('etcd')}`,
      `--listen-client-urls=${etcdUrl}`,
      `--advertise-client-urls=${etcdUrl}`,
      `--listen-peer-urls=http://127.0.0.1:${peerPort}`,
      '--unsafe-no-fsync=true',
    ],
    'kube-apiserver': [
      `--etcd-servers=${etcdUrl}`,
      `--cert-dir=${folder}`,
      '--bind-address=127.0.0.1',
      '--advertise-address=127.0.0.1',
      '--endpoint-reconciler-type=none',
      `--secure-port=${port}`,
      '--authorization-mode=RBAC',
      `--token-auth-file=${file('tokens.csv')}`,
      '--service-cluster-ip-range=10.0.0.0/24',
      `--service-account-issuer=${server}/`,
      `--service-account-key-file=${file('accounts.key')}`,
      `--service-account-signing-key-file=${file('accounts.key')}`,
      // As on OpenShift: setting an owner reference takes rights of its own.
      '--enable-admission-plugins=OwnerReferencesPermissionEnforcement',
    ],
    'kube-controller-manager': [
      `--kubeconfig=${kubeconfig}`,
      '--leader-elect=false',
      '--secure-port=0',
      '--controllers=namespace-controller,garbage-collector-controller,serviceaccount-controller,clusterrole-aggregation-controller',
    ],
  };
  const running = new Map<Component, ChildProcess>();
  const killAll = () => running.forEach((child) => child.kill('SIGKILL'));
  process.once('exit', killAll);

  function launch(component: Component, more: string[] = []) {
    const log = openSync(file(`${component}.log`), 'a');
    const child = spawn(toolPath(tools, component), [...commands[component], ...more], { stdio: ['ignore', log, log] });
    closeSync(log);
    running.set(component, child);
  }

  async function kill(component: Component) {
    const child = running.get(component);
    running.delete(component);
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  function whenReady() {
    const isReady = async () => {
      for (const [component, child] of running) {
        if (child.exitCode !== null)
          throw new Error(`${component} exited:\n${readFileSync(file(`${component}.log`), 'utf8').slice(-2000)}`);
      }
      // The certificate is read half-written at times, so a client that has failed is not kept.
      const probe = await connectAdmin({ kubeconfig, tools });
      return probe.api
        .stream({ path: '/readyz' })
        .then((body) => body.text())
        .catch(() => false)
        .finally(() => probe.close());
    };
    return until('the API server to be ready', isReady, START_TIMEOUT_MS);
  }

  async function stop() {
    process.off('exit', killAll);
    await Promise.all([admin.close(), ...[...running.keys()].map(kill)]);
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    launch('etcd');
    launch('kube-apiserver');
    await whenReady();
    // First, since the garbage collector looks for new kinds only twice a minute.
    if (crds) await admin.installCrds();
    launch('kube-controller-manager');
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    kubeconfig,
    tools,
    admin,
    stop,
    kill,
    /** Starts what was killed, on the same port and data. */
    async revive(component: Component, moreArguments?: string[]) {
      launch(component, moreArguments);
      await whenReady();
    },
    /** Drops all of etcd's history, so that no watch can resume from before now. */
    async compact() {
      const call = async (method: string, body: object): Promise<any> => {
        const response = await fetch(`${etcdUrl}/v3/kv/${method}`, { method: 'POST', body: JSON.stringify(body) });
        if (!response.ok) throw new Error(`etcd refused ${method}: ${await response.text()}`);
        return response.json();
      };
      await call('compaction', { revision: (await call('range', { key: 'AA==' })).header.revision, physical: true });
    },
  };
}
