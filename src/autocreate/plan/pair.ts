import type { Identity } from '../layout.ts';

interface Remembered {
  slot: string;
  signature: string;
  applied?: { name: string };
}

/** Whether the template now gives it another name. A record from status has no name, so its slot must tell. */
export function isRenamed(wanted: Identity, record: Remembered | undefined): boolean {
  if (!record) return false;
  return record.applied ? record.applied.name !== wanted.name : record.slot !== wanted.slot;
}

/** Which record each wanted channel or thread continues: the one of its name, or else its slot, or else its purpose. */
export function pair<Wanted extends Identity, Known extends Remembered>(
  wanted: readonly Wanted[],
  records: readonly Known[],
  fits: (want: Wanted, record: Known) => boolean = () => true,
): Map<Wanted, Known> {
  const pairs = new Map<Wanted, Known>();
  const free = [...records];
  const likenesses: ((want: Wanted, record: Known) => boolean)[] = [
    (want, { applied }) => want.name === applied?.name,
    (want, { slot }) => want.slot === slot,
    (want, { signature }) => want.signature === signature,
  ];
  for (const isAlike of likenesses) {
    for (const want of wanted) {
      const index = pairs.has(want) ? -1 : free.findIndex((record) => isAlike(want, record) && fits(want, record));
      const [record] = index < 0 ? [] : free.splice(index, 1);
      if (record) pairs.set(want, record);
    }
  }
  return pairs;
}
