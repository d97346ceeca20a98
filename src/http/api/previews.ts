// Manifests as they are being typed, turned into what Discord would show. No I/O.
import type { Alert } from '../../api/event.ts';
import { ChannelTemplate, type ChannelTemplateSpec } from '../../api/kinds/channel-template.ts';
import { parseResource } from '../../api/parse.ts';
import type { Kind, Resource } from '../../api/resource.ts';
import { EVERYONE, type Grant } from '../../autocreate/grants.ts';
import { compileLayout, type WantedChannel } from '../../autocreate/layout.ts';
import { foldName } from '../../autocreate/names.ts';
import { splitArguments } from '../../autocreate/placeholders.ts';
import { measure, templateProblems } from '../../autocreate/template.ts';
import { compileCommands } from '../../alerts/subscriptions/commands.ts';
import { formatProblem, type Problem as FieldProblem } from '../../base/errors.ts';
import { plural } from '../../base/text.ts';
import { parseManifests } from '../../cluster/directory/manifest.ts';
import { Permission } from '../../discord/permissions.ts';
import type { Dispatch } from '../../messages/dispatch.ts';
import type { ChannelPreview, Problem } from './schemas/index.ts';

export const MESSAGE_FORMS = ['alert', 'resolved', 'batch', 'summary'] as const;
const MAX_PROBLEMS = 20;
const ALERTS_IN_A_GROUP = 3;

export interface Draft<Spec> {
  /** Unset if the text does not hold a valid one. */
  resource?: Resource<Spec>;
  problems: Problem[];
  /** Gives further problems their lines. */
  locate(problems: readonly FieldProblem[]): Problem[];
}

export function readDraft<Spec>(kind: Kind<Spec>, text: string, namespace: string): Draft<Spec> {
  const { manifests, problems: unreadable } = parseManifests('', text, namespace);
  const manifest = manifests.find(({ object }) => object.kind === kind.kind);
  const locate: Draft<Spec>['locate'] = (problems) =>
    problems
      .slice(0, MAX_PROBLEMS)
      .map((each) => ({ message: formatProblem(each), line: manifest?.lineOf(each.path) }));
  const problems = [
    ...unreadable.slice(0, MAX_PROBLEMS).map((each) => ({ message: formatProblem(each), line: each.line })),
    ...locate(manifest?.problems ?? []),
  ];
  if (problems.length > 0) return { problems, locate };
  if (!manifest) return { problems: [{ message: `there is no ${kind.kind} here; paste or write one` }], locate };
  return { resource: parseResource(kind, manifest.object), problems, locate };
}

export function dispatchOf(form: (typeof MESSAGE_FORMS)[number], firing: Alert, templateId?: string): Dispatch {
  const queued = { key: 'preview', templateId };
  const alerts = Array.from({ length: ALERTS_IN_A_GROUP }, () => firing);
  if (form === 'batch') return { ...queued, kind: form, alerts };
  if (form === 'summary')
    return { ...queued, kind: form, alerts, group: firing.rule.name, count: alerts.length, chunk: 1, chunks: 1 };
  return { ...queued, kind: 'alert', alert: form === 'resolved' ? { ...firing, state: form } : firing };
}

/** A later grant for a role lies over an earlier one. */
function accessOf(grants: readonly Grant[]): { private: boolean; roles: string[] } {
  const deciding = grants.filter(({ allow, deny }) => (allow | deny) & Permission.VIEW_CHANNEL);
  const sees = new Map(deciding.map(({ role, allow }) => [role, (allow & Permission.VIEW_CHANNEL) > 0n]));
  return {
    private: sees.get(EVERYONE) === false,
    roles: [...sees].flatMap(([role, canSee]) => (canSee && role !== EVERYONE ? role : [])),
  };
}

function commandProblemsOf({ commands, threads }: WantedChannel, channel: number): FieldProblem[] {
  const path = ['spec', 'channels', channel];
  const lists = [{ commands, path }, ...threads.map((it, index) => ({ ...it, path: [...path, 'threads', index] }))];
  return lists.flatMap((list) =>
    compileCommands(list.commands, { hasPosition: true }).problems.map(({ index, message }) => ({
      path: [...list.path, 'commands', index],
      message,
    })),
  );
}

function layOut(spec: ChannelTemplateSpec, args: string[], draft: Draft<unknown>): ChannelPreview {
  const { category, channels } = compileLayout(spec)(args);
  return {
    problems: draft.locate(channels.flatMap(commandProblemsOf)),
    category: category && { name: category.name, ...accessOf(category.grants) },
    channels: channels.map(({ type, name, topic, grants, inherits, commands, threads, picker }) => ({
      ...{ type, name: type === 'text' ? foldName(name, type) : name, topic, commands, picker },
      ...accessOf([...((inherits && category?.grants) || []), ...grants]),
      threads: threads.map(({ name, label, style, commands }) => ({
        name,
        label,
        style: style || 'secondary',
        commands,
      })),
    })),
  };
}

export function previewChannels(manifest: string, params: string): ChannelPreview {
  const draft = readDraft(ChannelTemplate, manifest, 'default');
  const spec = draft.resource?.spec;
  const problems = spec ? draft.locate(templateProblems(spec)) : draft.problems;
  if (!spec || problems.length > 0) return { problems, channels: [] };
  const [args, wanted] = [params.trim() ? splitArguments(params) : [], measure(spec).params];
  try {
    if (args.length < wanted)
      throw new RangeError(`the template takes ${plural(wanted, 'param')}; give a value for each`);
    return layOut(spec, args, draft);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { problems: [{ message: error.message }], channels: [] };
  }
}
