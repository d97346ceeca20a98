import { AutocreateRule, SYNC_ANNOTATION, type SyncReport } from '../../api/kinds/autocreate-rule.ts';
import { parseResource } from '../../api/parse.ts';
import { keyOf, type RawObject } from '../../api/resource.ts';
import { formatSyncValue } from '../../autocreate/annotation.ts';
import { describeReport, LISTS, reportOf } from '../../autocreate/report.ts';
import type { SyncAnswer, SyncOptions } from '../../autocreate/service.ts';
import { messageOf, PermanentError } from '../../base/errors.ts';
import type { ClusterClient } from '../../cluster/cluster.ts';
import { unansweredValue } from '../../controllers/autocreate/triggers.ts';
import { duration, withDefault } from '../../operator/flags/flag.ts';
import { parseFlags } from '../../operator/settings.ts';
import type { OutputOptions, TargetOptions } from '../options.ts';
import { EXIT, paint, plain, print, printJson, withProgress } from '../output.ts';
import { findObject, newToken, request } from '../request.ts';
import { withClient } from '../target.ts';

export interface SyncCommandOptions extends TargetOptions, OutputOptions, SyncOptions {
  timeout: string;
}

async function syncOne(
  client: ClusterClient,
  object: RawObject,
  options: SyncOptions,
  timeoutMs: number,
): Promise<SyncAnswer> {
  const { dryRun = false } = options;
  try {
    const rule = parseResource(AutocreateRule, object);
    // A new value would take the place of the one that is still waiting.
    const waiting = !rule.spec.suspend && unansweredValue(rule, { handled: rule.status.handledSyncs ?? [] });
    if (waiting)
      return {
        ...reportOf({ dryRun, note: `Already syncing: "${waiting}" has not been answered yet` }),
        result: 'busy',
      };
    const value = formatSyncValue(newToken(), options);
    return await request(client, {
      kind: AutocreateRule,
      object,
      annotations: { [SYNC_ANNOTATION]: value },
      answer: ({ status }) => (status.lastHandledSync === value ? status.lastRequestedSync : undefined),
      timeoutMs,
    });
  } catch (error) {
    return reportOf({ dryRun, errors: [messageOf(error)] });
  }
}

/** The lists that hold sentences get a line for each entry. */
export function formatLists(report: Omit<SyncReport, 'result'>, lists: readonly (typeof LISTS)[number][]): string[] {
  const lines = lists.flatMap((list) => {
    const cut = report.counts[list] - report[list].length;
    const entries = [...report[list], ...(cut > 0 ? [`and ${cut} more`] : [])].map(plain);
    if (list === 'errors') return entries.map((entry) => `${paint('red', 'error:')} ${entry}`);
    if (list === 'skipped' || list === 'drifted')
      return entries.map((entry) => `${paint('yellow', `${list}:`)} ${entry}`);
    return entries.length > 0 ? [`${list}: ${entries.join(', ')}`] : [];
  });
  return [...lines, ...(report.note ? [plain(report.note)] : [])];
}

export async function syncRules(name: string | undefined, options: SyncCommandOptions): Promise<void> {
  const { timeout } = parseFlags({ timeout: withDefault('duration', '', '15m', duration) }, options);
  if (options.force && !options.removals) throw new PermanentError('BadFlag', '--force goes with --removals; add that');
  const results = await withClient(options, async (client) => {
    const namespace = options.namespace ?? client.defaultNamespace;
    const objects =
      name === undefined
        ? await client.list(AutocreateRule, namespace)
        : [await findObject(client, AutocreateRule, { name, namespace })];
    if (objects.length === 0)
      throw new PermanentError(
        'NotFound',
        `there is no AutocreateRule${namespace ? ` in namespace "${namespace}"` : ''}`,
      );
    return withProgress((show) => {
      show(`Syncing ${objects.map(({ metadata }) => metadata.name).join(', ')}…`);
      return Promise.all(
        objects.map(async (object) => ({
          rule: keyOf(object.metadata),
          ...(await syncOne(client, object, options, timeout)),
        })),
      );
    });
  });
  if (results.some(({ result }) => result !== 'ok')) process.exitCode = EXIT.failed;
  if (options.output === 'json') printJson(results);
  else {
    for (const answer of results) {
      print(`${paint('bold', answer.rule)}: ${answer.result}: ${describeReport(answer)}`);
      for (const line of formatLists(
        answer,
        LISTS.filter((list) => list !== 'reused'),
      ))
        print(`  ${line}`);
    }
  }
}
