// A plain textarea over a coloured copy of its text, so typing, undo and Tab work as they do everywhere.
import type { ComponentChildren, Ref, VNode } from 'preact';
import type { Problem } from '../../api.ts';
import { Verdict } from '../../parts/marks.tsx';

const SYNTAX = {
  cel: /(?<comment>\/\/.*)|(?<text>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|(?<value>\b(?:\d[\d.]*|true|false|null)\b)|(?<key>\b\w+(?=\()|\bin\b|[!<>=&|?]+)/g,
  yaml: /(?<comment>(?<!\S)#.*)|(?<text>"(?:\\.|[^"\\])*"|'[^']*')|(?<key>\b\w+(?=:(?!\S)))|(?<value>\b(?:\d+|true|false)\b)/g,
};

function coloured(line: string, pattern: RegExp): ComponentChildren[] {
  const parts: ComponentChildren[] = [];
  let done = 0;
  for (const { 0: found, index, groups = {} } of line.matchAll(pattern)) {
    parts.push(line.slice(done, index), <span class={Object.keys(groups).find((name) => groups[name])}>{found}</span>);
    done = index + found.length;
  }
  return [...parts, line.slice(done)];
}

function Line({ text, pattern, problem }: { text: string; pattern: RegExp; problem?: Problem }): VNode {
  if (!problem?.column) return <div class={problem && 'faulty'}>{coloured(text, pattern)}</div>;
  const start = Math.max(0, Math.min(problem.column, text.length) - 1);
  const word = /^(\w+|.?)/.exec(text.slice(start))?.[0] ?? '';
  return (
    <div class="faulty">
      {coloured(text.slice(0, start), pattern)}
      <mark>{word}</mark>
      {coloured(text.slice(start + word.length), pattern)}
    </div>
  );
}

interface EditorProps {
  label: string;
  language: keyof typeof SYNTAX;
  value: string;
  onChange: (value: string) => void;
  /** Undefined until it has been checked. */
  problems: Problem[] | undefined;
  inputRef?: Ref<HTMLTextAreaElement>;
}

export function Editor({ label, language, value, onChange, problems, inputRef }: EditorProps): VNode {
  return (
    <>
      <div class="scroller">
        <div class={`editor ${language}`}>
          <div class="paint" aria-hidden="true">
            {value.split('\n').map((text, index) => (
              <Line text={text} pattern={SYNTAX[language]} problem={problems?.find(({ line }) => line === index + 1)} />
            ))}
          </div>
          <textarea
            ref={inputRef}
            aria-label={label}
            aria-invalid={Boolean(problems?.length)}
            aria-describedby="problems"
            autocapitalize="off"
            spellcheck={false}
            value={value}
            onInput={({ currentTarget }) => onChange(currentTarget.value)}
          />
        </div>
      </div>
      <ul id="problems" class="checks problems" aria-live="polite">
        {problems?.map(({ line, column, message }) => (
          <li>
            <Verdict of={false} />
            {line && !column ? `line ${line}: ${message}` : message}
          </li>
        ))}
        {problems?.length === 0 && (
          <li class="muted">
            <Verdict of={true} />
            No problems
          </li>
        )}
      </ul>
    </>
  );
}
