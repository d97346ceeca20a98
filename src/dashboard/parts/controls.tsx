import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Icon } from './icon.tsx';

interface Choice<Value extends string> {
  label: string;
  /** The words for each value. */
  options: Readonly<Record<Value, string>>;
  value: string | undefined;
  onChange: (value: Value) => void;
}

export function Select<Value extends string>({ label, options, value = '', onChange }: Choice<Value>): VNode {
  return (
    <label class="field">
      <span>{label}</span>
      <select value={value} onChange={({ currentTarget }) => onChange(currentTarget.value as Value)}>
        {Object.entries<string>(options).map(([option, words]) => (
          <option value={option}>{words}</option>
        ))}
      </select>
    </label>
  );
}

export function Segments<Value extends string>({ label, options, value = '', onChange }: Choice<Value>): VNode {
  return (
    <div class="segments" role="group" aria-label={label}>
      {Object.entries<string>(options).map(([option, words]) => (
        <button aria-pressed={option === value} onClick={() => onChange(option as Value)}>
          {words}
        </button>
      ))}
    </div>
  );
}

interface Text {
  label: string;
  value: string | undefined;
  placeholder?: string;
  onChange: (value: string) => void;
}

export function TextField({ label, value = '', placeholder, onChange }: Text): VNode {
  return (
    <label class="field">
      <span>{label}</span>
      <input
        {...{ value, placeholder }}
        spellcheck={false}
        onInput={({ currentTarget }) => onChange(currentTarget.value)}
      />
    </label>
  );
}

/** `/` moves the focus here. It holds its own text, since the location follows a keystroke only later. */
export function Search({ label, value = '', onChange }: Text): VNode {
  const [typed, setTyped] = useState<string>();
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        maxLength={300}
        value={typed ?? value}
        onBlur={() => setTyped(undefined)}
        onInput={({ currentTarget }) => {
          setTyped(currentTarget.value);
          onChange(currentTarget.value);
        }}
      />
      <kbd aria-hidden="true">/</kbd>
    </label>
  );
}

export function Toggle(props: { label: string; value: boolean; onChange: (value: boolean) => void }): VNode {
  return (
    <label class="toggle">
      <input
        type="checkbox"
        checked={props.value}
        onChange={({ currentTarget }) => props.onChange(currentTarget.checked)}
      />
      {props.label}
    </label>
  );
}

interface Paged {
  of: { total: number; page: number; page_size: number };
  onChange: (page: number) => void;
}

export function Pager({ of: { total, page, page_size: size }, onChange }: Paged): VNode | null {
  if (page === 1 && total <= size) return null;
  const last = Math.max(1, Math.ceil(total / size));
  const [from, to, all] = [(page - 1) * size + 1, Math.min(total, page * size), total].map((n) =>
    n.toLocaleString('en'),
  );
  return (
    <nav class="pager" aria-label="Pages">
      <span>{page > last ? 'Past the end' : `${from ?? ''}–${to ?? ''} of ${all ?? ''}`}</span>
      <button disabled={page === 1} onClick={() => onChange(Math.min(last, page - 1))}>
        Previous
      </button>
      <button disabled={page >= last} onClick={() => onChange(page + 1)}>
        Next
      </button>
    </nav>
  );
}

/** A page served over plain HTTP from another host has no clipboard. */
export function Copy({ text, label = 'Copy as YAML' }: { text: string; label?: string }): VNode {
  const [outcome, setOutcome] = useState<string>();
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(undefined), 2500);
    return () => clearTimeout(timer);
  }, [outcome]);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome('Copied');
    } catch {
      setOutcome('Select and copy it by hand');
    }
  }
  return (
    <button class="primary" aria-live="polite" onClick={() => void copy()}>
      <Icon name={outcome === 'Copied' ? 'check' : 'copy'} />
      {outcome ?? label}
    </button>
  );
}
