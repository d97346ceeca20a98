// What one item should have in Discord: a template with its placeholders filled in.
import type { ChannelEntry, ChannelTemplateSpec, ThreadEntry } from '../api/kinds/channel-template.ts';
import { digest } from '../base/json.ts';
import { truncate } from '../base/text.ts';
import { decidesVisibility, grantsOf, type Grant } from './grants.ts';
import { foldName } from './names.ts';
import { argumentsUsedBy, fillCommand, fillName, fillText } from './placeholders.ts';

export const MAX_NAME_LENGTH = 100;
const MAX_TOPIC_LENGTH = 1024;
const MAX_LABEL_LENGTH = 80;
const MAX_TITLE_LENGTH = 256;
const MAX_DESCRIPTION_LENGTH = 4096;

/** How a channel or thread is recognised after the template or the item has changed. */
export interface Identity {
  name: string;
  /** Stands for its name before placeholders are filled. */
  slot: string;
  /** Stands for what it is for. A new name with the same signature is a rename, and with another a replacement. */
  signature: string;
}

export interface WantedThread extends Identity {
  label: string;
  style: ThreadEntry['buttonStyle'];
  commands: string[];
}

export interface WantedPicker {
  title: string;
  description: string;
  pinned: boolean;
}

export interface WantedChannel extends Identity {
  type: 'text' | 'voice';
  /** The name with its spaces, under which PoracleNG makes the channel. */
  alias: string;
  /** Whether the name is the same for every item, as `general` is. */
  isFixed: boolean;
  topic: string;
  grants: Grant[];
  /** Whether its grants lie over the category's overwrites, or stand alone. */
  inherits: boolean;
  control: ChannelEntry['controlType'];
  targetName: string;
  commands: string[];
  threads: WantedThread[];
  picker?: WantedPicker;
}

export interface WantedCategory {
  name: string;
  alias: string;
  grants: Grant[];
}

export interface Layout {
  category?: WantedCategory;
  channels: WantedChannel[];
}

export function slotOf(...parts: unknown[]): string {
  return digest(parts).slice(0, 8);
}

function checked(name: string, kind: Parameters<typeof foldName>[1]): string {
  const what = kind === 'text' || kind === 'voice' ? 'channel' : kind;
  if (name.length > MAX_NAME_LENGTH)
    throw new RangeError(`the ${what} name "${truncate(name, 40)}" is over Discord's ${MAX_NAME_LENGTH} characters`);
  if (!foldName(name, kind)) throw new RangeError(`Discord would leave nothing of the ${what} name "${name}"`);
  return name;
}

function checkedGrants(grants: Grant[]): Grant[] {
  for (const { role } of grants) checked(role, 'role');
  return grants;
}

function refuseTwins(what: string, names: string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) throw new RangeError(`two ${what} would be called "${name}"`);
    seen.add(name);
  }
}

function commandsOf(commands: readonly string[] = [], args: readonly string[]): string[] {
  return commands.filter((command) => command.trim()).map((command) => fillCommand(command, args));
}

type Fill<T> = (args: readonly string[]) => T;

function compileThread(entry: ThreadEntry): Fill<WantedThread> {
  const [slot, signature] = [slotOf(entry.name), slotOf(entry.commands)];
  return (args) => {
    const name = checked(fillName(entry.name, args, '_'), 'thread');
    const label = truncate(fillText(entry.buttonLabel ?? '', args) || name, MAX_LABEL_LENGTH);
    const commands = commandsOf(entry.commands, [...args, name]);
    return { name, slot, signature, label, style: entry.buttonStyle, commands };
  };
}

function pickerOf({ threadPicker, threads = [] }: ChannelEntry, args: readonly string[]): WantedPicker | undefined {
  if (!threadPicker || threads.length === 0) return undefined;
  return {
    title: truncate(fillText(threadPicker.embedTitle ?? '', args), MAX_TITLE_LENGTH),
    description: truncate(fillText(threadPicker.embedDescription ?? '', args), MAX_DESCRIPTION_LENGTH),
    pinned: threadPicker.pinned,
  };
}

/** The entry without the fields that its type ignores. */
export function effective(entry: ChannelEntry): ChannelEntry {
  const { channelName, channelType, roles } = entry;
  if (channelType === 'voice') return { channelName, channelType, roles, controlType: '' };
  return entry.controlType ? entry : { ...entry, commands: undefined, webhookName: undefined };
}

function compileChannel(entry: ChannelEntry): Fill<WantedChannel> {
  const type = entry.channelType === 'voice' ? 'voice' : 'text';
  const [slot, signature] = [slotOf(type, entry.channelName), slotOf(type, entry.roles, entry.commands)];
  const isFixed = argumentsUsedBy(entry.channelName) === 0;
  const threadFills = (entry.threads ?? []).map(compileThread);
  return (args) => {
    const name = checked(fillName(entry.channelName, args, '_'), type);
    const grants = checkedGrants(grantsOf(entry.roles, args));
    const threads = threadFills.map((fill) => fill(args));
    refuseTwins(
      'threads',
      threads.map((thread) => foldName(thread.name, 'thread')),
    );
    return {
      type,
      name,
      slot,
      signature,
      alias: fillName(entry.channelName, args, ' '),
      isFixed,
      topic: truncate(fillText(entry.topic ?? '', args), MAX_TOPIC_LENGTH),
      grants,
      inherits: !decidesVisibility(grants),
      control: entry.controlType,
      targetName: (entry.controlType === 'webhook' && fillName(entry.webhookName ?? '', args, '_')) || name,
      commands: commandsOf(entry.commands, args),
      threads,
      picker: pickerOf(entry, args),
    };
  };
}

/** The result throws a `RangeError` that says why, for arguments from which Discord could not build it. */
export function compileLayout({ category, channels }: ChannelTemplateSpec): Fill<Layout> {
  const channelFills = channels.map(effective).map(compileChannel);
  return (args) => {
    const filled = channelFills.map((fill) => fill(args));
    refuseTwins(
      'channels',
      filled.map(({ name, type }) => `${type === 'text' ? '#' : ''}${foldName(name, type)}`),
    );
    if (!category) return { channels: filled };
    const grants = checkedGrants(grantsOf(category.roles, args));
    // A fence need not have a group. Its channels then go without a category, and are as private as they would be in one.
    if (!fillText(category.categoryName, args))
      return { channels: filled.map((one) => (one.inherits ? { ...one, grants: [...grants, ...one.grants] } : one)) };
    const name = checked(fillName(category.categoryName, args, '_'), 'category');
    return { category: { name, alias: fillName(category.categoryName, args, ' '), grants }, channels: filled };
  };
}
