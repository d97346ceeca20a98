import type { RefObject, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useApi, type Variables } from '../../api.ts';
import { Search } from '../../parts/controls.tsx';
import { Card, Empty, Loaded } from '../../parts/layout.tsx';

interface FieldsProps {
  module: string;
  editor: RefObject<HTMLTextAreaElement | null>;
  /** How a variable is written in that editor. */
  spell: (name: string) => string;
}

/** The variables of a module. Choosing one puts it at the cursor. */
export function Fields({ module, editor, spell }: FieldsProps): VNode {
  const answer = useApi<Variables>(`modules/${module}/variables`, {}, false);
  const [search, setSearch] = useState('');
  function insert(name: string): void {
    const input = editor.current;
    input?.setRangeText(spell(name), input.selectionStart, input.selectionEnd, 'end');
    input?.dispatchEvent(new Event('input'));
    input?.focus();
  }
  return (
    <Card title="Fields" aside={<Search label="Find a field" value={search} onChange={setSearch} />}>
      <Loaded answer={answer}>
        {({ variables }) => {
          const wanted = search.trim().toLowerCase();
          const found = variables.filter(({ name, description }) =>
            `${name} ${description}`.toLowerCase().includes(wanted),
          );
          if (found.length === 0) return <Empty icon="search" title="No such field" />;
          return (
            <ul class="variables">
              {found.map(({ name, type, description }) => (
                <li key={name}>
                  <button onClick={() => insert(name)}>
                    <code>{name}</code> <small>{type}</small>
                    <span class="muted">
                      {description.split('`').map((part, index) => (index % 2 === 1 ? <code>{part}</code> : part))}
                    </span>
                  </button>
                </li>
              ))}
            </ul>
          );
        }}
      </Loaded>
    </Card>
  );
}
