import { existsSync } from 'node:fs';
import { AutocreateRule, type Rule } from '../../api/kinds/autocreate-rule.ts';
import { parseResource } from '../../api/parse.ts';
import { keyOf, NAMESPACE, SECRET, type RawObject } from '../../api/resource.ts';
import { reportOf, withNote } from '../../autocreate/report.ts';
import type { SyncView } from '../../autocreate/service.ts';
import { systemClock } from '../../base/clock.ts';
import { messageOf, PermanentError } from '../../base/errors.ts';
import { formatFileProblem, Snapshot } from '../../cluster/directory/snapshot.ts';
import type { Outside } from '../../controllers/autocreate/inputs.ts';
import { previewRule } from '../../controllers/autocreate/preview.ts';
import { createDiscord } from '../../discord/service.ts';
import { HttpClient } from '../../net/http.ts';
import { DEFAULT_STATE } from '../../operator/flags/core.ts';
import { guardFor } from '../../operator/guard.ts';
import { parseFlags } from '../../operator/settings.ts';
import { References, type ReferenceSource } from '../../runtime/references.ts';
import { databaseFile } from '../../store/open.ts';
import type { Database } from '../../store/schema.ts';
import { PLAN_FLAGS } from '../commands/autocreate.ts';
import type { FileOptions, OutputOptions, TargetOptions } from '../options.ts';
import { EXIT, paint, print, printJson, withProgress } from '../output.ts';
import { describeTree, formatTree } from '../plan-tree.ts';
import { openExistingStore, withClient } from '../target.ts';
import { formatLists } from './sync.ts';

export interface PlanOptions
  extends FileOptions, TargetOptions, OutputOptions, Partial<Record<keyof typeof PLAN_FLAGS, string>> {
  token?: string;
  removals?: boolean;
  all?: boolean;
}

/** What is known beyond the files. */
interface Knowledge {
  snapshot: Snapshot;
  db: Database | undefined;
  /** From the cluster, if one was named. */
  live: { rules: RawObject[]; namespaces: RawObject[] } | undefined;
}

const NO_DATABASE = "Without the operator's database, a change by an admin shows as a change to make";
const NO_HISTORY = `${NO_DATABASE}, and orphans are not found; give --state, --database-url or --context`;

function referencesOf({ metadata, spec }: Rule, { snapshot, live }: Knowledge, token: string | undefined): References {
  const source: ReferenceSource = {
    get: (type, key) => snapshot.get(type, key),
    list(type, namespace) {
      const objects = [...(type === NAMESPACE ? (live?.namespaces ?? []) : []), ...snapshot.list(type, namespace)];
      return [...new Map(objects.map((object) => [keyOf(object.metadata), object])).values()];
    },
    async readData(type, key) {
      const data = await snapshot.readData(type, key);
      if (type !== SECRET || key.name !== spec.tokenRef.name) return data;
      if (token) return { ...data, [spec.tokenRef.key]: Buffer.from(token) };
      if (data) return data;
      throw new PermanentError(
        'NoToken',
        `spec.tokenRef: Secret "${key.name}" is not in these files; set BELFRY_DISCORD_TOKEN`,
      );
    },
  };
  return new References(source, metadata.namespace);
}

async function planRule(
  object: RawObject,
  knowledge: Knowledge,
  outside: Omit<Outside, 'operatorNamespace'>,
  options: PlanOptions,
): Promise<SyncView> {
  const { snapshot, db, live } = knowledge;
  const deployed = live?.rules.find(({ metadata }) => keyOf(metadata) === keyOf(object.metadata));
  try {
    const rule = parseResource(AutocreateRule, { ...object, status: deployed?.status });
    // Nothing tells a change of the template from an admin's, and a plan had better show too much than too little.
    if (!db) rule.spec.drift = 'Correct';
    // A plan never calls PoracleNG, so its Secret need not be at hand.
    if (rule.spec.poracle) rule.spec.poracle.secretRef = undefined;
    const { report, tree } = await previewRule(
      rule,
      { ...outside, operatorNamespace: rule.metadata.namespace },
      {
        references: referencesOf(rule, knowledge, options.token),
        signal: new AbortController().signal,
        db,
        rules: live?.rules ?? snapshot.list(AutocreateRule),
        options: { removals: options.removals },
      },
    );
    const caveat = live ? NO_DATABASE : NO_HISTORY;
    return { report: withNote(report, db || report.counts.reused === 0 ? undefined : caveat), tree };
  } catch (error) {
    return { report: reportOf({ dryRun: true, errors: [messageOf(error)] }), tree: [] };
  }
}

async function readRules(
  name: string | undefined,
  options: PlanOptions,
): Promise<{ snapshot: Snapshot; objects: RawObject[] }> {
  const snapshot = await Snapshot.read(options.filename, options.namespace);
  if (snapshot.problems.length > 0)
    throw new PermanentError('InvalidManifests', snapshot.problems.map(formatFileProblem).join('\n'));
  const objects = snapshot.list(AutocreateRule).filter(({ metadata }) => name === undefined || metadata.name === name);
  if (objects.length > 0) return { snapshot, objects };
  throw new PermanentError(
    'NotFound',
    `there is no AutocreateRule${name ? ` named "${name}"` : ''} in ${options.filename.join(', ')}`,
  );
}

/** The cluster is read only if one is named, so that a plan in CI never reaches for whichever is current. */
async function readObjects(
  name: string | undefined,
  options: PlanOptions,
): Promise<Omit<Knowledge, 'db'> & { objects: RawObject[] }> {
  if (!(options.context ?? options.kubeconfig)) return { ...(await readRules(name, options)), live: undefined };
  return withClient(options, async (client) => {
    const files = await readRules(name, { ...options, namespace: options.namespace ?? client.defaultNamespace });
    const inFiles = new Set(files.objects.map(({ metadata }) => metadata.namespace));
    const rules = (await Promise.all([...inFiles].map((namespace) => client.list(AutocreateRule, namespace)))).flat();
    // Most users may not list Namespaces, so that is tried only for a rule that needs them.
    const needsNamespaces = files.objects.some(
      (object) => parseResource(AutocreateRule, object).spec.source.namespaces,
    );
    return { ...files, live: { rules, namespaces: needsNamespaces ? await client.list(NAMESPACE) : [] } };
  });
}

export async function plan(name: string | undefined, options: PlanOptions): Promise<void> {
  const { discordApiUrl, ...networks } = parseFlags(PLAN_FLAGS, options);
  const { snapshot, objects, live } = await readObjects(name, options);
  const hasDatabase =
    Boolean(options.state ?? options.databaseUrl) || (!live && existsSync(databaseFile(DEFAULT_STATE)));
  const store = hasDatabase ? await openExistingStore(options) : undefined;
  const http = new HttpClient(guardFor(networks), systemClock);
  const discord = createDiscord({ apiUrl: discordApiUrl, clock: systemClock });

  const results: (SyncView & { rule: string })[] = [];
  await withProgress(async (show) => {
    for (const object of objects) {
      show(`Reading Discord for ${object.metadata.name}…`);
      const view = await planRule(object, { snapshot, db: store?.db, live }, { http, discord }, options);
      results.push({ rule: keyOf(object.metadata), ...view });
    }
  }).finally(() => Promise.all([discord.close(), http.close(), store?.close()]));

  if (results.some(({ report }) => report.counts.errors > 0)) process.exitCode = EXIT.failed;
  if (options.output === 'json') {
    printJson(results.map(({ rule, report, tree }) => ({ rule, ...report, tree })));
    return;
  }
  const sections = results.map(({ rule, report, tree }) => [
    paint('bold', `AutocreateRule ${rule}`),
    ...formatTree(tree, options.all ?? false),
    ...formatLists(report, ['skipped', 'errors']),
    describeTree(tree),
  ]);
  print(sections.map((lines) => lines.join('\n')).join('\n\n'));
}
