export interface Filter {
  /** In lower case and ASCII. */
  domain: string;
  match: 'wide' | 'exact';
}

/** What a monitor's stored issuances are about. They are dropped when it changes. */
export function scopeOf({ domain, match }: Filter): string {
  return `${match}:${domain}`;
}

/** Finds the filters that a name matches in a look-up per label, however many filters there are. */
export class FilterIndex<Entry extends Filter> {
  /** By the name itself and by the wildcard that covers it. */
  readonly #byName = new Map<string, Entry[]>();
  readonly #byAncestor = new Map<string, Entry[]>();
  readonly size: number;

  constructor(filters: readonly Entry[]) {
    const add = (index: Map<string, Entry[]>, key: string, filter: Entry): void => {
      if (!index.get(key)?.push(filter)) index.set(key, [filter]);
    };
    for (const filter of filters) {
      add(this.#byName, filter.domain, filter);
      add(this.#byName, filter.domain.replace(/^[^.]*/, '*'), filter);
      if (filter.match === 'wide') add(this.#byAncestor, filter.domain, filter);
    }
    this.size = filters.length;
  }

  /** Each filter that matches, with the names that it matches. */
  match(names: readonly string[]): Map<Entry, string[]> {
    const matches = new Map<Entry, string[]>();
    const note = (name: string, filters: readonly Entry[] = []): void => {
      for (const filter of filters) if (!matches.get(filter)?.push(name)) matches.set(filter, [name]);
    };
    for (const name of names) {
      note(name, this.#byName.get(name));
      // No domain is longer than 253 characters, so an overlong name costs no more than any other.
      for (let dot = name.indexOf('.', name.length - 254); dot >= 0; dot = name.indexOf('.', dot + 1))
        note(name, this.#byAncestor.get(name.slice(dot + 1)));
    }
    return matches;
  }
}
