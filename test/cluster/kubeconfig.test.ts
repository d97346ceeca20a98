import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { credentialSource } from '../../src/cluster/kubernetes/credentials.ts';
import { loadContext } from '../../src/cluster/kubernetes/kubeconfig.ts';
import { scratchFolder } from '../support/scratch.ts';

function folderOf(files: Record<string, string | Buffer>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name = '') => join(folder, name);
}

const config = (user: object, name = 'dev', port = 6443) => `
current-context: ${name}
contexts: [{name: ${name}, context: {cluster: ${name}, user: ${name}, namespace: team}}]
clusters: [{name: ${name}, cluster: {server: "https://127.0.0.1:${port}"}}]
users: [{name: ${name}, user: ${JSON.stringify(user)}}]
`;

test('merges the files of KUBECONFIG as kubectl does: the first wins, and a missing one is passed over', async () => {
  const path = folderOf({ a: config({}, 'dev', 1), b: config({}, 'prod', 2), c: config({}, 'dev', 3) });
  const environment = { KUBECONFIG: ['missing', 'a', 'b', 'c'].map(path).join(delimiter) };
  expect(await loadContext({}, environment)).toMatchObject({ server: 'https://127.0.0.1:1', namespace: 'team' });
  expect((await loadContext({ context: 'prod' }, environment)).server).toBe('https://127.0.0.1:2');
  expect((await loadContext({ kubeconfig: path('c') }, environment)).server).toBe('https://127.0.0.1:3');
});

test('reads a file that PowerShell saved, with paths relative to it', async () => {
  const text = config({ tokenFile: 'token', 'client-key': 'key', 'client-certificate-data': btoa('CERT'), as: 'ann' });
  const path = folderOf({
    config: Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    token: 'secret\r\n',
    key: 'KEY',
  });
  const read = await credentialSource(await loadContext({ kubeconfig: path('config') }, {}));
  expect(await read()).toMatchObject({
    headers: { authorization: 'Bearer secret', 'impersonate-user': 'ann' },
    tls: { cert: 'CERT', key: 'KEY', rejectUnauthorized: true },
  });
});

test("uses a pod's service account, and its token as it rotates", async () => {
  const path = folderOf({ namespace: 'belfry\n', token: 'one', 'ca.crt': 'CA' });
  const context = await loadContext({}, { KUBERNETES_SERVICE_HOST: '::1', KUBERNETES_SERVICE_PORT: '6443' }, path());
  expect(context).toMatchObject({ server: 'https://[::1]:6443', namespace: 'belfry', isInPod: true });
  const read = await credentialSource(context);
  expect(await read()).toMatchObject({ headers: { authorization: 'Bearer one' }, tls: { ca: 'CA' } });
  writeFileSync(path('token'), 'two');
  expect((await read()).headers.authorization).toBe('Bearer two');
});

test('runs an exec plugin once for as long as its token lasts', async () => {
  const runs = folderOf({ runs: '' })('runs');
  const script = `echo "$KUBERNETES_EXEC_INFO" >> "$RUNS"
    echo '{"status": {"token": "granted", "expirationTimestamp": "2999-01-01T00:00:00Z"}}'`;
  const exec = { apiVersion: 'v1', command: 'sh', args: ['-c', script], env: [{ name: 'RUNS', value: runs }] };
  const read = await credentialSource(await loadContext({ kubeconfig: folderOf({ a: config({ exec }) })('a') }, {}));
  await read();
  expect((await read()).headers.authorization).toBe('Bearer granted');
  expect(JSON.parse(readFileSync(runs, 'utf8'))).toMatchObject({ kind: 'ExecCredential' });
});

test.each([
  ['', undefined, /no cluster is configured; give --kubeconfig/],
  [config({}), 'prod', /no context "prod"; it has: dev/],
  [config({ 'auth-provider': { name: 'oidc' } }), undefined, /use an exec plugin/],
  [config({}).replace('https://', ''), undefined, /needs a server/],
  ['users: [{token: hunter2', undefined, /is not a kubeconfig(?![^]*hunter2)/],
  ['users: 3', undefined, /users: must be a list/],
])('explains a kubeconfig that cannot be used (%#)', async (text, context, message) => {
  await expect(loadContext({ kubeconfig: folderOf({ a: text })('a'), context }, {})).rejects.toThrow(message);
});
