/** Cuts to at most `max` UTF-16 units, ending in an ellipsis and never inside a surrogate pair. */
export function truncate(text: string, max: number): string {
  if (text.length <= max) return text;
  return max < 1 ? '' : `${text.slice(0, max - 1).replace(/[\uD800-\uDBFF]$/, '')}…`;
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const replace = (above[column - 1] ?? 0) + (a[row - 1] === b[column - 1] ? 0 : 1);
      current.push(Math.min(replace, (above[column] ?? 0) + 1, (current[column - 1] ?? 0) + 1));
    }
    above = current;
  }
  return above[b.length] ?? 0;
}

/** The known word that a mistyped one most likely meant. */
export function closest(typed: string, known: Iterable<string>): string | undefined {
  const fold = (word: string): string =>
    word
      .slice(0, 100)
      .toLowerCase()
      .replace(/[_\s-]/g, '');
  const [best] = [...known]
    .map((word) => ({ word, distance: editDistance(fold(typed), fold(word)) }))
    .sort((a, b) => a.distance - b.distance);
  return best && best.distance <= Math.min(2, best.word.length / 3) ? best.word : undefined;
}
