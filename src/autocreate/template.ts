// What can be said of a template without any item.
import { compileCommands } from '../alerts/subscriptions/commands.ts';
import type { ChannelTemplateSpec, ChannelTemplateStatus } from '../api/kinds/channel-template.ts';
import { formatPath, type FieldPath, type Problem } from '../base/errors.ts';
import { effective, MAX_NAME_LENGTH } from './layout.ts';
import { foldName } from './names.ts';
import { argumentsUsedBy } from './placeholders.ts';

function nameProblems(
  entries: readonly { name: string; kind: Parameters<typeof foldName>[1]; path: FieldPath }[],
): Problem[] {
  const seen = new Set<string>();
  return entries.flatMap(({ name, kind, path }): Problem[] => {
    // The shortest value that a placeholder can have, and one that tells them apart.
    const shortest = name.replace(/\{(\d{1,3})\}/g, (_, index: string) => String.fromCharCode(0x4e00 + Number(index)));
    const key = `${kind}/${foldName(shortest, kind)}`;
    if (/\{\{.*\}\}/.test(name))
      return [{ path, message: "templates take {0}, {1}…; Handlebars goes in the rule's params" }];
    if (shortest.length > MAX_NAME_LENGTH)
      return [{ path, message: `Discord takes ${MAX_NAME_LENGTH} characters at most; shorten it` }];
    if (!foldName(shortest, kind))
      return [{ path, message: 'Discord would leave nothing of this name; add letters or digits' }];
    if (seen.has(key)) return [{ path, message: 'an earlier entry has the same name; rename or remove one' }];
    seen.add(key);
    return [];
  });
}

export function templateProblems({ category, channels }: ChannelTemplateSpec): Problem[] {
  const entries = channels.map(effective);
  return [
    ...nameProblems(
      category ? [{ name: category.categoryName, kind: 'category', path: ['spec', 'category', 'categoryName'] }] : [],
    ),
    ...nameProblems(
      entries.map(({ channelName: name, channelType }, index) => ({
        name,
        kind: channelType === 'voice' ? 'voice' : 'text',
        path: ['spec', 'channels', index, 'channelName'],
      })),
    ),
    ...entries.flatMap(({ threads = [] }, channel) =>
      nameProblems(
        threads.map(({ name }, index) => ({
          name,
          kind: 'thread',
          path: ['spec', 'channels', channel, 'threads', index, 'name'],
        })),
      ),
    ),
  ];
}

/** Of the commands that have no placeholder, and so are the same for every item. */
export function commandProblemsIn({ channels }: ChannelTemplateSpec): string[] {
  const lists = channels.map(effective).flatMap(({ commands, threads = [] }, channel) => [
    { commands, path: ['spec', 'channels', channel] },
    ...threads.map((thread, index) => ({
      commands: thread.commands,
      path: ['spec', 'channels', channel, 'threads', index],
    })),
  ]);
  return lists.flatMap(({ commands = [], path }) =>
    commands.flatMap((command, index) => {
      const problems = command.trim() && argumentsUsedBy(command) === 0 ? compileCommands([command]).problems : [];
      return problems.map(({ message }) => `the template's ${formatPath([...path, 'commands', index])}: ${message}`);
    }),
  );
}

export function measure({ category, channels }: ChannelTemplateSpec): ChannelTemplateStatus {
  const entries = channels.map(effective);
  const threads = entries.flatMap((channel) => channel.threads ?? []);
  // A thread's commands have its name as one more argument.
  const outsideThreadCommands = entries.map((channel) => ({
    ...channel,
    threads: channel.threads?.map(({ commands, ...rest }) => rest),
  }));
  const params = Math.max(
    argumentsUsedBy(JSON.stringify([category, outsideThreadCommands])),
    argumentsUsedBy(JSON.stringify(threads.map(({ commands }) => commands))) - 1,
  );
  return { channels: channels.length, threads: threads.length, params };
}
