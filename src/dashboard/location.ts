// The view and its filters live after the #, so every state has a link and the server needs one page.
import { useEffect, useState } from 'preact/hooks';

export type Query = Record<string, string | number | boolean | undefined>;

export interface Place {
  path: string[];
  query: Record<string, string | undefined>;
}

function here(): Place {
  const [path = '', ...search] = location.hash.replace(/^#\/?/, '').split('?');
  return { path: path.split('/').filter(Boolean), query: Object.fromEntries(new URLSearchParams(search.join('?'))) };
}

export function withQuery(path: string, query: Query): string {
  const set = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return set.length > 0 ? `${path}?${new URLSearchParams(set).toString()}` : path;
}

/** The chosen namespace goes along to every view. */
export function linkTo(path: string, query: Query = {}): string {
  return withQuery(`#/${path}`, { namespace: here().query.namespace, ...query });
}

/** Changes the filters of this view, which starts it over at its first page. */
export function refine(changes: Query): void {
  const { path, query } = here();
  location.replace(linkTo(path.join('/'), { ...query, page: undefined, before: undefined, ...changes }));
}

export function linkToObject(object: { kind: string; namespace: string; name: string }): string | undefined {
  const { kind, namespace, name } = object;
  if (kind.endsWith('Monitor')) return linkTo(`monitors/${kind}/${namespace}/${name}`);
  if (kind === 'AutocreateRule') return linkTo(`channels/${namespace}/${name}`);
  if (kind === 'AlertRule') return linkTo('alerts', { namespace, rule: name });
  return kind === 'AlertTemplate' ? linkTo('alerts', { namespace, template: name }) : undefined;
}

export function usePlace(): Place {
  const [place, setPlace] = useState(here);
  useEffect(() => {
    const follow = (): void => setPlace(here());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return place;
}
