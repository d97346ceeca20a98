// Installs the chart with real Helm. It owns the CRDs, so it needs a control plane of its own.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { deployFiles } from '../../scripts/generate-deploy.ts';
import { KINDS } from '../../src/api/kinds.ts';
import { CertMonitor } from '../../src/api/kinds/cert-monitor.ts';
import { VERSION } from '../../src/base/version.ts';
import { startControlPlane, type ControlPlane } from '../cluster/control-plane.ts';
import { findTools, toolPath } from '../cluster/tools.ts';
import { startWorld } from '../demo/world.ts';
import { lacksProgram } from '../support/prerequisites.ts';
import { ROOT, spawnOperator } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';
import { conditionOf } from '../support/testbed.ts';
import { argoHealth } from './argo-health.ts';
import { PANEL_QUERIES, RULE_QUERIES } from './queries.ts';

const CHART = `${ROOT}charts/belfry`;
const NAMESPACE = 'belfry-system';
const EVERYTHING = {
  replicaCount: 2,
  shards: [{ name: 'a' }],
  database: { existingSecret: 'postgres' },
  extraCA: { configMap: 'corporate-ca' },
  proxy: { httpsProxy: 'http://proxy.example.com:3128' },
  ingress: { enabled: true, host: 'belfry.example.com', tlsSecretName: 'belfry-tls' },
  networkPolicy: { enabled: true },
  podDisruptionBudget: { enabled: true },
  rbac: { aggregateToEdit: true },
};

// With BELFRY_TEST_KUBECONFIG there may be no tools to start one with; the kind workflow installs the chart itself.
describe.skipIf(process.env.BELFRY_TEST_KUBECONFIG)('the chart', () => {
  let plane: ControlPlane;
  beforeAll(async () => {
    plane = await startControlPlane({ crds: false });
    await plane.admin.kubectl(['apply', '-f', `${ROOT}deploy/namespace.yaml`]);
  });
  afterAll(() => plane.stop());

  const helm = (args: string[], values: object = {}) =>
    plane.admin.run('helm', [...args, 'belfry', CHART, '-n', NAMESPACE, '-f', '-'], { input: JSON.stringify(values) });
  const render = async (values?: object) =>
    parseAllDocuments((await helm(['template'], values)).stdout).flatMap((document) => document.toJS() ?? []);
  const getJson = async (...args: string[]) =>
    JSON.parse(await plane.admin.kubectl(['get', ...args, '-n', NAMESPACE, '-o', 'json']));
  const admitPod = ({ metadata, spec }: any) =>
    plane.admin.run('kubectl', ['create', '--dry-run=server', '-n', NAMESPACE, '-f', '-'], {
      input: JSON.stringify({ apiVersion: 'v1', kind: 'Pod', metadata: { ...metadata, name: 'probe' }, spec }),
    });

  /** There is no kubelet, so the container runs as a process: its arguments, variables and account, on a free port. */
  async function runContainer({ spec }: any, extraArguments: string[]) {
    const folder = scratchFolder();
    const [{ args, env }] = spec.containers;
    const KUBECONFIG = plane.admin.writeKubeconfig(join(folder, 'kubeconfig'), {
      token: await plane.admin.token(NAMESPACE, spec.serviceAccountName),
    });
    const variables = Object.fromEntries(env.map(({ name, value }: any) => [name, value]));
    expect(args[0]).toBe('run');
    const operator = await spawnOperator([...args.slice(1), '--listen=127.0.0.1:0', ...extraArguments], {
      env: { ...variables, KUBECONFIG, BELFRY_STATE: join(folder, variables.BELFRY_STATE) },
    });
    onTestFinished(async () => void (await operator.stop('SIGKILL')));
    return operator;
  }

  it.each([
    [{ replicaCount: 2 }, 'SQLite serves one replica'],
    [{ shards: [{ name: 'a' }] }, 'shards: they share one database'],
    [{ podDisruptionBudget: { enabled: true } }, 'protects nothing with one replica'],
    [{ ingress: { enabled: true } }, 'ingress.host: is required'],
    [{ replicas: 2 }, "'replicas' not allowed"],
    [{ extraEnv: [{ name: 'ID', value: 123456789012 }] }, 'want string'],
  ])('refuses %j', async (values, message) => {
    expect(await helm(['template'], values)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  });

  it('renders the same each time, and deploy/ is up to date with it', async () => {
    const values = { ...EVERYTHING, serviceMonitor: { enabled: true }, prometheusRule: { enabled: true } };
    const objects = await render(values);
    expect(await render(values)).toEqual(objects);
    expect(objects.find(({ kind }) => kind === 'PrometheusRule').spec).toEqual(
      parseAllDocuments(readFileSync(`${CHART}/files/rules.yaml`, 'utf8'))[0]!.toJS(),
    );
    expect(objects.find(({ kind }) => kind === 'Deployment').spec.template.spec.containers[0].image).toBe(
      `belfry:${VERSION}`,
    );
    for (const [path, text] of Object.entries(deployFiles(toolPath(findTools(), 'helm')))) {
      expect(readFileSync(ROOT + path, 'utf8') === text, `${path} is out of date; run \`make generate\``).toBe(true);
    }
  });

  it('grants nothing outside the listed namespaces', async () => {
    const objects = await render({ watchNamespaces: ['a', 'b'], rbac: { tokenReview: false, aggregateToView: false } });
    expect(
      objects.filter(({ kind }) => /Role$/.test(kind)).map(({ kind, metadata }) => `${kind} in ${metadata.namespace}`),
    ).toEqual(['Role in a', 'Role in b']);
  });

  it('installs, does the main job with its own arguments and account, and leaves no diff behind', async () => {
    // An earlier release, as far as the upgrade can tell.
    const older = scratchFolder();
    cpSync(CHART, older, { recursive: true });
    const crd = parse(readFileSync(`${older}/files/crds/certmonitors.yaml`, 'utf8'));
    crd.spec.names.shortNames = ['older'];
    writeFileSync(`${older}/files/crds/certmonitors.yaml`, JSON.stringify(crd));
    await plane.admin.helm(['install', 'belfry', older, '-n', NAMESPACE]);
    const { template } = (await getJson('deployment', 'belfry')).spec;
    expect(await admitPod(template)).toMatchObject({ code: 0 });
    const privileged = { ...template, spec: { ...template.spec, securityContext: {} } };
    expect((await admitPod(privileged)).stderr).toContain('violates PodSecurity');

    const world = await startWorld();
    onTestFinished(async () => void (await world.close()));
    world.objects.find(({ kind }) => kind === 'AutocreateRule').spec.deletionPolicy = 'Delete';
    const file = join(scratchFolder(), 'objects.json');
    writeFileSync(
      file,
      JSON.stringify({ apiVersion: 'v1', kind: 'List', items: world.objects.filter(({ kind }) => kind !== 'Secret') }),
    );
    await plane.admin.kubectl(['apply', '-f', '-'], JSON.stringify(world.objects[0]));
    await plane.admin.kubectl(['apply', '-f', file]);
    const operator = await runContainer(template, world.runArguments);
    await expect.poll(() => world.alertsIn('payments-alerts').length).toBe(1);
    await expect
      .poll(async () => (await plane.admin.get('AutocreateRule', 'teams', 'default')).metadata.finalizers)
      .toEqual(['belfry.dev/finalizer']);
    const served = await operator.metrics();
    const queried = [...RULE_QUERIES, ...PANEL_QUERIES]
      .join()
      .match(/\b(belfry|controller_runtime|workqueue|process)_\w+/g)!;
    expect(queried.filter((name) => !served.includes(`# TYPE ${name.replace(/_bucket$/, '')} `))).toEqual([]);
    expect(operator.log()).not.toMatch(/forbidden|"level":"error"/i);
    expect(await operator.stop()).toBe(0);

    const unchanged = { code: 0, stdout: '', stderr: '' };
    expect(await plane.admin.run('kubectl', ['diff', '-f', file])).toEqual(unchanged);
    await plane.admin.kubectl(['apply', '--server-side', '-f', file]);
    expect(await plane.admin.run('kubectl', ['diff', '--server-side', '-f', file])).toEqual(unchanged);
    const { items } = JSON.parse(await plane.admin.kubectl(['get', '-f', file, '-o', 'json']));
    expect(new Set(items.map(({ metadata }: any) => metadata.generation))).toEqual(new Set([1]));
  });

  it.skipIf(lacksProgram('lua5.1'))("gives Argo CD every kind's health, from real statuses", async () => {
    await plane.admin.put({ kind: 'Namespace', metadata: { name: 'health' } });
    const local = { commonName: 'localhost', targets: ['127.0.0.1'], port: 9 };
    const cases: [string, string, object][] = [
      ['Healthy', 'CertMonitor', local],
      ['Healthy', 'RdapMonitor', { query: 'example.com' }],
      ['Healthy', 'DnsMonitor', { domain: 'example.com' }],
      ['Healthy', 'CtMonitor', { domain: 'example.com' }],
      ['Progressing', 'Receiver', { format: 'json', secretRef: { name: 'missing', key: 'token' } }],
      [
        'Degraded',
        'AlertRule',
        { module: 'cert', condition: 'validity_days < "soon"', severity: 'low', templateRef: { name: 'missing' } },
      ],
      ['Suspended', 'SummarySchedule', { suspend: true }],
    ];
    const created = await Promise.all(
      cases.map(([, kind, spec]) => plane.admin.put({ kind, metadata: { name: 'case', namespace: 'health' }, spec })),
    );
    expect(await argoHealth(created[0])).toEqual({ status: 'Progressing', message: 'Waiting for the operator' });

    const examples = JSON.parse(await plane.admin.kubectl(['get', 'belfry', '-o', 'json'])).items;
    const operator = await runContainer((await getJson('deployment', 'belfry')).spec.template, []);
    const current = () => Promise.all(cases.map(([, kind]) => plane.admin.get(kind, 'case', 'health')));
    await expect.poll(async () => (await current()).every((object) => conditionOf(object))).toBe(true);
    await operator.stop();

    const objects = [...(await current()), ...examples];
    const healths = await Promise.all(objects.map(argoHealth));
    expect(healths.map(({ status }) => status)).toEqual([
      ...cases.map(([health]) => health),
      ...examples.map(() => 'Healthy'),
    ]);
    expect(healths.map(({ message }) => message)).toEqual(objects.map((object) => conditionOf(object).message));
    expect(new Set(objects.map(({ kind }) => kind)).size).toBe(KINDS.length);
  });

  it('upgrades its CRDs and adds every option, rolls back, and keeps the objects and volume on uninstall', async () => {
    const shortNames = async () => (await getJson('crd', 'certmonitors.belfry.dev')).spec.names.shortNames;
    expect(await shortNames()).toEqual(['older']);
    expect(await helm(['upgrade'], EVERYTHING)).toMatchObject({ code: 0, stderr: '' });
    expect(await shortNames()).toEqual(CertMonitor.shortNames);
    const names = async () =>
      (await getJson('deployments,ingresses,networkpolicies,pdb,pvc')).items.map(
        ({ kind, metadata }: any) => `${kind}/${metadata.name}`,
      );
    expect(await names()).toEqual([
      'Deployment/belfry',
      'Deployment/belfry-shard-a',
      'Ingress/belfry',
      'NetworkPolicy/belfry',
      'PodDisruptionBudget/belfry',
      'PersistentVolumeClaim/belfry',
    ]);
    expect(await admitPod((await getJson('deployment', 'belfry-shard-a')).spec.template)).toMatchObject({ code: 0 });

    await plane.admin.helm(['rollback', 'belfry', '1', '-n', NAMESPACE]);
    expect(await names()).toEqual(['Deployment/belfry', 'PersistentVolumeClaim/belfry']);
    await plane.admin.helm(['uninstall', 'belfry', '-n', NAMESPACE]);
    expect(await names()).toEqual(['PersistentVolumeClaim/belfry']);
    expect(await plane.admin.list('CertMonitor', 'default')).toHaveLength(2);
  });

  it.each([[[]], [['--server-side', '--force-conflicts']]])(
    'applies from deploy/ with %j, and then shows no diff',
    async (how: string[]) => {
      await plane.admin.kubectl(['apply', ...how, '-k', `${ROOT}deploy`]);
      expect(await plane.admin.run('kubectl', ['diff', ...how, '-k', `${ROOT}deploy`])).toMatchObject({
        code: 0,
        stdout: '',
      });
    },
  );
});
