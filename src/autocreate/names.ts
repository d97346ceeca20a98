/**
 * What two names share if Discord would store them alike. Its rule for text channels is undocumented, so this only
 * finds channels to adopt and names that collide, and never decides on a rename.
 */
export function foldName(name: string, kind: 'text' | 'voice' | 'category' | 'thread' | 'role'): string {
  const lower = name.normalize().toLowerCase().trim();
  if (kind !== 'text') return lower.replace(/\s+/g, ' ');
  return lower
    .replace(/[!-,./:-@[-^`{-~]/g, '')
    .replace(/[\s-]+/g, '-')
    .replace(/^-|-$/g, '');
}

/** Discord ids grow with time. */
export function compareIds(a: string, b: string): number {
  return a.length - b.length || (a < b ? -1 : Number(a > b));
}
