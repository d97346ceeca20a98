// What surrounds every view: the navigation, the namespace, the theme and the keyboard.
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { token, type Session } from './api.ts';
import { linkTo, refine, type Place } from './location.ts';
import { Select } from './parts/controls.tsx';
import { Icon } from './parts/icon.tsx';

const THEME = 'belfry-theme';
const SECTIONS = [
  ['', 'overview', 'Overview'],
  ['monitors', 'monitors', 'Monitors'],
  ['channels', 'channels', 'Channels'],
  ['alerts', 'alerts', 'Alerts'],
  ['workbench', 'workbench', 'Workbench'],
] as const;

export function applyTheme(): void {
  document.documentElement.dataset.theme = localStorage.getItem(THEME) ?? 'system';
}

/** Between the system's theme and its opposite. */
function switchTheme(): void {
  const opposite = matchMedia('(prefers-color-scheme: dark)').matches ? 'light' : 'dark';
  if (localStorage.getItem(THEME) === opposite) localStorage.removeItem(THEME);
  else localStorage.setItem(THEME, opposite);
  applyTheme();
}

function signOut(): void {
  token.clear();
  location.reload();
}

function focusSearch(event: KeyboardEvent): void {
  const search = document.querySelector<HTMLElement>('input[type=search]');
  if (event.key !== '/' || !search || document.activeElement?.matches('input, textarea, select')) return;
  event.preventDefault();
  search.focus();
}

export function Brand(): VNode {
  return (
    <span class="brand">
      <img src="assets/icon.svg" alt="" />
      Belfry
    </span>
  );
}

export function Shell(props: { place: Place; session?: Session; children: ComponentChildren }): VNode {
  const { place, session } = props;
  const [section = ''] = place.path;
  const main = useRef<HTMLElement>(null);
  const path = place.path.join('/');
  const shown = useRef(path);
  useEffect(() => {
    // As after a page load, so that the keyboard and screen readers start at the new content.
    if (shown.current !== path) main.current?.focus({ preventScroll: true });
    shown.current = path;
    scrollTo(0, 0);
  }, [path]);
  useEffect(() => {
    addEventListener('keydown', focusSearch);
    return () => removeEventListener('keydown', focusSearch);
  }, []);

  const names = [...(session?.namespaces ?? []), ...(place.query.namespace ? [place.query.namespace] : [])];
  const chooseNamespace = (namespace: string): void =>
    place.path.length > 1 ? location.assign(linkTo(section, { namespace })) : refine({ namespace });
  return (
    <div class="shell">
      <button class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <header class="tower">
        <Brand />
        <Select
          label="Namespace"
          options={{ '': 'All namespaces', ...Object.fromEntries(names.map((name) => [name, name])) }}
          value={place.query.namespace}
          onChange={chooseNamespace}
        />
        <nav aria-label="Sections">
          {SECTIONS.map(([to, icon, name]) => (
            <a href={linkTo(to)} aria-current={to === section ? 'page' : undefined}>
              <Icon name={icon} />
              {name}
            </a>
          ))}
        </nav>
        <footer>
          <small title={session?.user}>{session?.user?.split(':').at(-1) ?? (session && `v${session.version}`)}</small>
          <button aria-label="Switch between light and dark" title="Light or dark" onClick={switchTheme}>
            <Icon name="theme" />
          </button>
          {token.get() && (
            <button aria-label="Sign out" title="Sign out" onClick={signOut}>
              <Icon name="leave" />
            </button>
          )}
        </footer>
      </header>
      <main ref={main} tabIndex={-1}>
        {props.children}
      </main>
    </div>
  );
}
