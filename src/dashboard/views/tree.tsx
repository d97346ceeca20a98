// A sync as Discord's channel list, with a mark on each line.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Sync, TreeNode } from '../api.ts';
import { Search } from '../parts/controls.tsx';
import { Icon } from '../parts/icon.tsx';
import { Empty } from '../parts/layout.tsx';
import { Badge, type Tone } from '../parts/marks.tsx';

type Mark = TreeNode['mark'];

const LINES_AT_A_TIME = 300;
/** The tone of each mark, and its words in a plan where they differ. */
const MARKS: Readonly<Record<Mark, [Tone, string?]>> = {
  failed: ['bad', 'would fail'],
  created: ['good', 'to create'],
  changed: ['info', 'to change'],
  removed: ['bad', 'to remove'],
  drifted: ['warn'],
  orphaned: ['odd'],
  reused: ['quiet'],
};

interface Line extends TreeNode {
  depth: number;
}

/** The nodes that are wanted, each under its parents. */
function linesOf(nodes: readonly TreeNode[], isWanted: (node: TreeNode) => boolean, depth = 0): Line[] {
  return nodes.flatMap((node) => {
    const below = linesOf(node.children, isWanted, depth + 1);
    return below.length > 0 || isWanted(node) ? [{ ...node, depth }, ...below] : [];
  });
}

export function Tree({ of: { tree, dry_run } }: { of: Sync }): VNode {
  const [only, setOnly] = useState<Mark>();
  const [search, setSearch] = useState('');
  const [limit, setLimit] = useState(LINES_AT_A_TIME);
  const wordsFor = (mark: Mark): string => (dry_run ? MARKS[mark][1] : undefined) ?? mark;
  // Discord shows roles elsewhere, so here they come last.
  const ordered = tree.toSorted((a, b) => Number(a.kind === 'role') - Number(b.kind === 'role'));
  const all = linesOf(ordered, () => true);
  const lines = linesOf(
    ordered,
    ({ mark, name, item = '' }) =>
      mark === (only ?? mark) && `${name} ${item}`.toLowerCase().includes(search.trim().toLowerCase()),
  );
  const counts = (Object.keys(MARKS) as Mark[])
    .map((mark) => [mark, all.filter((line) => line.mark === mark).length] as const)
    .filter(([mark, amount]) => amount > 0 || mark === only);
  return (
    <>
      <div class="strip">
        <div class="grow legend" role="group" aria-label="Show only">
          {counts.map(([mark, amount]) => (
            <button
              class={`badge ${MARKS[mark][0]}`}
              aria-pressed={mark === only}
              onClick={() => setOnly(mark === only ? undefined : mark)}
            >
              {amount} {wordsFor(mark)}
            </button>
          ))}
        </div>
        <Search label="Find a channel" value={search} onChange={setSearch} />
      </div>
      {lines.length === 0 && <Empty icon="channels" title={all.length > 0 ? 'Nothing matches' : 'It has no items'} />}
      <ul class="tree">
        {lines.slice(0, limit).map(({ kind, name, mark, details, depth }) => (
          <li class={`${kind}-line ${MARKS[mark][0]}`} style={{ '--depth': depth }} aria-level={depth + 1}>
            <Icon name={kind} />
            <span class="grow">
              <span class="name">{name}</span>
              {['role', 'webhook', 'picker'].includes(kind) && <small> {kind}</small>}
              {details.map((detail) => (
                <small class="detail">{detail}</small>
              ))}
            </span>
            <Badge tone={MARKS[mark][0]}>{wordsFor(mark)}</Badge>
          </li>
        ))}
      </ul>
      {lines.length > limit && (
        <div class="pager">
          <span>{`${limit} of ${lines.length} lines`}</span>
          <button onClick={() => setLimit(limit + LINES_AT_A_TIME)}>Show more</button>
        </div>
      )}
    </>
  );
}
