// Phrases that the built-in messages about changes share.
import type { Notice } from '../api/event.ts';
import { truncate } from '../base/text.ts';

const MAX_VALUES_SHOWN = 10;
const MAX_CHANGES_SHOWN = 12;
const MAX_VALUE_LENGTH = 200;

export function listed(values: readonly string[], most = MAX_VALUES_SHOWN): string {
  const more = values.length - most;
  const shown = values.slice(0, most).map((value) => truncate(value, MAX_VALUE_LENGTH));
  return shown.join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** As in "a, b and c". */
export function inWords(words: readonly string[]): string {
  return [words.slice(0, -1).join(', '), ...words.slice(-1)].filter(Boolean).join(' and ');
}

export interface Difference {
  label: string;
  old_values: readonly string[];
  new_values: readonly string[];
  /** Said in place of the values when those are the same. */
  otherwise?: string;
}

function differenceInWords({ old_values: before, new_values: after, otherwise = '' }: Difference): string {
  const added = after.filter((value) => !before.includes(value));
  const removed = before.filter((value) => !after.includes(value));
  if (added.length + removed.length === 0) return otherwise;
  if (added.length === after.length) return `${listed(before) || 'none'} → ${listed(after) || 'none'}`;
  const parts = [added.length > 0 && `added ${listed(added)}`, removed.length > 0 && `removed ${listed(removed)}`];
  return parts.filter(Boolean).join('; ');
}

export function changeFacts(differences: readonly Difference[]): Notice['facts'] {
  const facts = differences
    .slice(0, MAX_CHANGES_SHOWN)
    .map((difference) => ({ name: difference.label, value: differenceInWords(difference) }));
  const rest = differences.slice(MAX_CHANGES_SHOWN).map(({ label }) => label);
  return rest.length > 0 ? [...facts, { name: 'Also changed', value: listed(rest) }] : facts;
}
