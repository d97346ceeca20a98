import type { ConnectionOptions } from 'node:tls';
import { messageOf, TransientError } from '../../base/errors.ts';
import { readTextFile } from '../../base/files.ts';
import { truncate } from '../../base/text.ts';
import type { KubeContext } from './kubeconfig.ts';

export interface Credentials {
  headers: Record<string, string | string[]>;
  tls: ConnectionOptions;
}

interface Granted {
  headers?: { Authorization?: string };
  cert?: string;
  key?: string;
}

type ExecConfig = NonNullable<KubeContext['user']['exec']>;

async function pem(data: string | null | undefined, file: string | null | undefined): Promise<string | undefined> {
  if (data) return Buffer.from(data, 'base64').toString();
  return file ? readTextFile(file) : undefined;
}

/** The plugin runs again only when what it gave has expired. */
async function execPlugin(exec: ExecConfig): Promise<() => Promise<Granted>> {
  const { ExecAuth } = await import('@kubernetes/client-node/dist/exec_auth.js');
  const plugin = new ExecAuth();
  const info = JSON.stringify({ apiVersion: exec.apiVersion, kind: 'ExecCredential', spec: { interactive: false } });
  const env = [...(exec.env ?? []), { name: 'KUBERNETES_EXEC_INFO', value: info }];
  return async () => {
    const granted: Granted = {};
    try {
      await plugin.applyAuthentication({ name: 'user', exec: { ...exec, args: exec.args ?? [], env } }, granted);
    } catch (cause) {
      // A JSON error would quote the output, which may hold a token.
      const detail = cause instanceof SyntaxError ? 'it did not print JSON' : truncate(messageOf(cause).trim(), 500);
      throw new TransientError('Unauthorized', `the credential plugin ${exec.command} failed: ${detail}`);
    }
    return granted;
  };
}

/** Returns a function that reads the credentials as they are now, since tokens and certificates rotate on disk. */
export async function credentialSource({ cluster, user }: KubeContext): Promise<() => Promise<Credentials>> {
  const runPlugin = user.exec && (await execPlugin(user.exec));
  return async () => {
    const granted = await runPlugin?.();
    const token = user.tokenFile ? (await readTextFile(user.tokenFile)).trim() : user.token;
    const authorization = token ? `Bearer ${token}` : granted?.headers?.Authorization;
    return {
      headers: {
        ...(authorization && { authorization }),
        ...(user.as && { 'impersonate-user': user.as, 'impersonate-group': user['as-groups'] ?? [] }),
      },
      tls: {
        ca: await pem(cluster['certificate-authority-data'], cluster['certificate-authority']),
        cert: granted?.cert ?? (await pem(user['client-certificate-data'], user['client-certificate'])),
        key: granted?.key ?? (await pem(user['client-key-data'], user['client-key'])),
        rejectUnauthorized: !cluster['insecure-skip-tls-verify'],
        ...(cluster['tls-server-name'] && { servername: cluster['tls-server-name'] }),
      },
    };
  };
}
