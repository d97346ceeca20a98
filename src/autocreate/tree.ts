// A plan as the tree that Discord shows, for `belfry plan` and the dashboard.
import { messageOf } from '../base/errors.ts';
import type { Progress } from './apply/worksite.ts';
import { CHANNEL_TYPE } from './guild.ts';
import { foldName } from './names.ts';
import {
  isPending,
  type ChannelFields,
  type ChannelPlan,
  type Orphan,
  type Plan,
  type ThreadPlan,
} from './plan/types.ts';
import type { Mark, TreeNode } from './service.ts';

const FIELD_CHANGES: Readonly<Record<keyof ChannelFields, string>> = {
  name: 'rename',
  topic: 'set the topic',
  parent_id: 'move here',
  permission_overwrites: 'set permissions',
};

interface Draft extends Pick<TreeNode, 'kind' | 'name' | 'item'> {
  id: string | undefined;
  isNew: boolean;
  changes?: string[];
  drift?: string[];
  problem?: string;
}

function markOf({ isNew, changes = [], drift = [], problem }: Draft): Mark {
  if (problem !== undefined) return 'failed';
  if (isNew) return 'created';
  if (changes.length > 0) return 'changed';
  return drift.length > 0 ? 'drifted' : 'reused';
}

class TreeBuilder {
  readonly #plan: Plan;
  readonly #progress: Progress;
  readonly #top: TreeNode[] = [];
  readonly #byId = new Map<string, TreeNode>();

  constructor(plan: Plan, progress: Progress) {
    this.#plan = plan;
    this.#progress = progress;
  }

  build(): TreeNode[] {
    const { roles, categories, channels, removal, guild } = this.#plan;
    for (const role of roles)
      this.#add(this.#node(role, { ...role, kind: 'role', isNew: isPending(role.id) }), role.id);
    for (const category of categories) {
      const changes = category.isChanged ? [FIELD_CHANGES.permission_overwrites] : [];
      const name = guild.channels.get(category.id)?.name ?? category.name;
      this.#add(
        this.#node(category, { ...category, name, kind: 'category', isNew: isPending(category.id), changes }),
        category.id,
      );
    }
    for (const record of removal.emptied)
      this.#add(
        this.#leftover(record, { kind: 'category', id: record.id, name: guild.channels.get(record.id)?.name ?? '' }),
        record.id,
      );
    for (const channel of channels) {
      const parentId = 'parent_id' in channel.fields ? channel.fields.parent_id : channel.live?.parent_id;
      this.#add(this.#channel(channel), channel.id, parentId);
    }
    for (const orphan of removal.orphans) this.#addOrphan(orphan);
    return this.#top;
  }

  #add(node: TreeNode, id: string, parentId?: string | null): void {
    this.#byId.set(id, node);
    const live = this.#plan.guild.channels.get(parentId ?? '');
    if (live && !this.#byId.has(live.id))
      this.#add(this.#node(live, { ...live, kind: 'category', isNew: false }), live.id);
    (this.#byId.get(parentId ?? '')?.children ?? this.#top).push(node);
  }

  #node(part: object, draft: Draft, children: TreeNode[] = []): TreeNode {
    const failure = this.#progress.failures.get(part);
    const problem = failure ? messageOf(failure.error) : draft.problem;
    const { kind, name, item, isNew, changes = [], drift = [] } = draft;
    const id = isNew ? this.#progress.ids.get(part) : draft.id;
    const details = problem === undefined ? [...(isNew ? [] : changes), ...drift] : [problem];
    return { kind, name, id, item, mark: markOf({ ...draft, problem }), details, children };
  }

  #leftover(part: object, draft: Omit<Draft, 'isNew'>): TreeNode {
    const node = this.#node(part, { ...draft, isNew: false });
    const mark = this.#plan.removal.verdict === 'remove' ? 'removed' : 'orphaned';
    return node.mark === 'failed' ? node : { ...node, mark };
  }

  #addOrphan(orphan: Orphan): void {
    const { item, record, part } = orphan;
    const live = this.#plan.guild.channels.get(record.id);
    const kind = live?.type === CHANNEL_TYPE.voice ? 'voice' : 'text';
    const what =
      part ?? ({ kind, id: record.id, name: live?.name ?? record.applied?.storedName ?? record.id } as const);
    this.#add(this.#leftover(orphan, { ...what, item }), what.id, part ? record.id : live?.parent_id);
  }

  #thread(thread: ThreadPlan): TreeNode {
    const { id, wanted, live, patch, drift } = thread;
    const changes = patch ? [patch.name === undefined ? 'unarchive' : `rename from "${live?.name ?? ''}"`] : [];
    return this.#node(thread, {
      kind: 'thread',
      id,
      name: patch?.name ?? live?.name ?? wanted.name,
      isNew: !live,
      changes,
      drift,
    });
  }

  #channel(plan: ChannelPlan): TreeNode {
    const { id, item, wanted, live, fields, drift, problem, webhook, picker } = plan;
    const children = plan.threads.map((thread) => this.#thread(thread));
    if (wanted.control === 'webhook' && problem === undefined)
      children.unshift(
        this.#node(wanted, { kind: 'webhook', id: webhook?.id, name: wanted.targetName, isNew: !webhook }),
      );
    if (problem === undefined && (wanted.picker || picker.changes.length > 0)) {
      const name = wanted.picker?.title ?? '';
      children.push(
        this.#node(picker, { ...picker, kind: 'picker', id: undefined, name, isNew: picker.messages?.length === 0 }),
      );
    }
    const changes = (Object.keys(fields) as (keyof ChannelFields)[]).map((field) =>
      field === 'name' ? `rename from "${live?.name ?? ''}"` : FIELD_CHANGES[field],
    );
    const newName = wanted.type === 'text' ? foldName(wanted.name, 'text') : wanted.name;
    const name = live && fields.name === undefined ? live.name : newName;
    return this.#node(
      plan,
      { kind: wanted.type, id, name, item: item.name, isNew: isPending(id), changes, drift, problem },
      children,
    );
  }
}

export function treeOf(plan: Plan, progress: Progress): TreeNode[] {
  return new TreeBuilder(plan, progress).build();
}
