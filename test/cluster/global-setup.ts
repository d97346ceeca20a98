import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { connectAdmin, type ClusterAccess } from './admin.ts';
import { startControlPlane } from './control-plane.ts';

declare module 'vitest' {
  export interface ProvidedContext {
    cluster: ClusterAccess;
  }
}

async function adoptCluster(kubeconfig: string) {
  const folder = mkdtempSync(join(tmpdir(), 'belfry-cluster-'));
  const access = { kubeconfig: join(folder, 'kubeconfig'), tools: process.env.KUBEBUILDER_ASSETS };
  const given = await connectAdmin({ ...access, kubeconfig });
  const copy = await given.kubectl(['config', 'view', '--minify', '--flatten']);
  writeFileSync(access.kubeconfig, copy, { mode: 0o600 });
  const admin = await connectAdmin(access);
  await admin.installCrds().finally(() => admin.close());
  return { ...access, stop: () => rmSync(folder, { recursive: true, force: true }) };
}

/** One control plane serves the whole run. BELFRY_TEST_KUBECONFIG names a throw-away cluster to use instead. */
export default async function setup(project: TestProject) {
  const existing = process.env.BELFRY_TEST_KUBECONFIG;
  const { kubeconfig, tools, stop } = await (existing ? adoptCluster(existing) : startControlPlane());
  project.provide('cluster', { kubeconfig, tools });
  return stop;
}
