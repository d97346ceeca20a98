// Draws a plan. The marks are in the first column, so that a ```diff block in a pull request colours them.
import type { Mark, TreeNode } from '../autocreate/service.ts';
import { plural } from '../base/text.ts';
import { paint, plain } from './output.ts';

const MARKS = {
  created: ['+', 'green'],
  changed: ['~', 'yellow'],
  removed: ['-', 'red'],
  orphaned: ['?', 'magenta'],
  drifted: ['*', 'cyan'],
  failed: ['!', 'red'],
  reused: [' ', 'dim'],
} as const;

const REMARKS: Partial<Record<Mark, string>> = { orphaned: 'orphan, kept' };

function isQuiet({ mark, children }: TreeNode): boolean {
  return mark === 'reused' && children.every(isQuiet);
}

function labelOf({ kind, name, mark, details }: TreeNode): string {
  const remarks = [REMARKS[mark] ?? [], details].flat().join('; ');
  return plain(`${kind === 'text' ? `#${name}` : `${kind} ${name}`.trim()}${remarks && ` (${remarks})`}`);
}

export function formatTree(nodes: readonly TreeNode[], showAll: boolean, indent?: string): string[] {
  const shown = showAll ? nodes : nodes.filter((node) => !isQuiet(node));
  return shown.flatMap((node, index) => {
    const isLast = index === shown.length - 1;
    const [sign, colour] = MARKS[node.mark];
    const branch = indent === undefined ? '' : `${indent}${isLast ? '└─ ' : '├─ '}`;
    const below = indent === undefined ? '' : `${indent}${isLast ? '   ' : '│  '}`;
    return [
      `${paint(colour, sign)} ${branch}${paint(colour, labelOf(node))}`,
      ...formatTree(node.children, showAll, below),
    ];
  });
}

export function describeTree(nodes: readonly TreeNode[]): string {
  const flatten = ({ mark, children }: TreeNode): Mark[] => [mark, ...children.flatMap(flatten)];
  const marks = nodes.flatMap(flatten);
  const count = (mark: Mark): number => marks.filter((other) => other === mark).length;
  const extras = [
    count('orphaned') > 0 && `${plural(count('orphaned'), 'orphan')} kept`,
    count('drifted') > 0 && `${count('drifted')} drifted`,
  ];
  const totals = `${count('created')} to create, ${count('changed')} to change, ${count('removed')} to remove`;
  return [totals, ...extras, `${count('reused')} unchanged`].filter(Boolean).join(', ');
}
