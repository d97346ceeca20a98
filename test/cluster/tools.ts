import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findProgram } from '../support/prerequisites.ts';

export const HOW_TO_GET_TOOLS =
  'Install Go and run test/cluster/tools/build.sh, or set KUBEBUILDER_ASSETS to a folder with kube-apiserver, etcd, kube-controller-manager, kubectl and helm.';

/** The folder of the control plane's programs: the one given, or the cached build, which is made if Go is at hand. */
export function findTools() {
  if (process.env.KUBEBUILDER_ASSETS) return process.env.KUBEBUILDER_ASSETS;
  const script = fileURLToPath(new URL('tools/build.sh', import.meta.url));
  const hasGo = findProgram('go') !== undefined;
  try {
    return execFileSync(script, { encoding: 'utf8', stdio: ['ignore', 'pipe', hasGo ? 'inherit' : 'ignore'] }).trim();
  } catch (error) {
    if (hasGo) throw error;
    return undefined;
  }
}

/** envtest's bundles lack Helm and the controller manager, so those may come from the PATH. */
export function toolPath(tools: string | undefined, name: string) {
  const path = tools && existsSync(join(tools, name)) ? join(tools, name) : findProgram(name);
  if (!path) throw new Error(`${name} is missing. ${HOW_TO_GET_TOOLS}`);
  return path;
}
