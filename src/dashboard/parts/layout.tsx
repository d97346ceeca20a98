// The frames that every view is built from.
import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Answer, ApiError } from '../api.ts';
import { Icon, type IconName } from './icon.tsx';

interface Framed {
  title: string;
  /** Beside the title. */
  aside?: ComponentChildren;
  children?: ComponentChildren;
}

export function PageHead({ title, aside, above, children }: Framed & { above?: ComponentChildren }): VNode {
  useEffect(() => void (document.title = `${title} · Belfry`), [title]);
  return (
    <header class="page-head">
      <div>
        {above && <p class="eyebrow">{above}</p>}
        <h1>{title}</h1>
        {children && <p class="lede">{children}</p>}
      </div>
      {aside}
    </header>
  );
}

export function Card({ title, aside, children }: Framed): VNode {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside && <div class="aside">{aside}</div>}
      </header>
      {children}
    </section>
  );
}

export function Empty({ icon, title, children }: Framed & { icon: IconName }): VNode {
  return (
    <div class="empty">
      <span class="arch">
        <Icon name={icon} />
      </span>
      <strong>{title}</strong>
      {children}
    </div>
  );
}

export function Notice({ tone, children }: { tone: 'bad' | 'warn' | 'info'; children: ComponentChildren }): VNode {
  return (
    <div class={`notice ${tone}`}>
      <Icon name="warning" />
      <div>{children}</div>
    </div>
  );
}

const FAILURES: Readonly<Record<number, string>> = { 0: 'No connection', 403: 'No access', 404: 'Not found' };

function Failure({ error, retry }: { error: ApiError; retry: () => void }): VNode {
  return (
    <div class="notice bad" role="alert">
      <Icon name="warning" />
      <div>
        <strong>{FAILURES[error.status] ?? 'That did not work'}.</strong> {error.message}
      </div>
      <button onClick={retry}>Try again</button>
    </div>
  );
}

/** Shows an answer, or that it is on its way, or why there is none. */
export function Loaded<T>({
  answer,
  children,
}: {
  answer: Answer<T>;
  children: (data: T) => ComponentChildren;
}): VNode {
  const { data, error, retry } = answer;
  return (
    <>
      {error && <Failure error={error} retry={retry} />}
      {data === undefined ? !error && <div class="skeleton" role="status" aria-label="Loading" /> : children(data)}
    </>
  );
}

/** Pairs without a value are left out. */
export function Facts({ of }: { of: [string, ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {of.map(([name, value]) =>
        value === undefined || value === false || value === '' ? null : (
          <div>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ),
      )}
    </dl>
  );
}

/** On a phone each row becomes a block, whose cells take their labels from the columns. */
export function Table({ columns, rows }: { columns: string[]; rows: ComponentChildren[][] }): VNode {
  return (
    <table>
      <thead>
        <tr>
          {columns.map((column) => (
            <th scope="col">{column}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((cells) => (
          <tr>
            {cells.map((cell, index) => (
              <td data-label={columns[index]}>{cell}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
