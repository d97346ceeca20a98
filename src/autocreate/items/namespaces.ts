import type { RawObject } from '../../api/resource.ts';
import { selects, type LabelSelector } from '../../api/selector.ts';
import { listingOf, type Listing } from './item.ts';

/** Labels win over annotations. Both are also there as maps, for a key that one of the named fields hides. */
export function listNamespaces(namespaces: readonly RawObject[], selector: LabelSelector): Listing {
  const entries = namespaces
    .map(({ metadata }) => metadata)
    .filter(({ labels, deletionTimestamp }) => !deletionTimestamp && selects(selector, labels))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, labels = {}, annotations = {} }) => ({
      name,
      properties: { ...annotations, ...labels, labels, annotations },
    }));
  return listingOf(entries);
}
