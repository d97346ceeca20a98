import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { DiscordMessage } from '../../../messages/discord/message.ts';
import { useTrial, type Event, type MessagePreview, type RuleTrial } from '../../api.ts';
import { refine } from '../../location.ts';
import { Copy, Select } from '../../parts/controls.tsx';
import { Card, Empty, Loaded, Notice } from '../../parts/layout.tsx';
import { MODULE_NAMES, SEVERITY_NAMES } from '../../words.ts';
import { Message } from './discord.tsx';
import { firstAlertTemplate, useDraft, type BenchProps } from './drafts.ts';
import { Editor } from './editor.tsx';
import { Fields } from './fields.tsx';

const FORMS = { alert: 'Alert', resolved: 'Resolved', batch: 'Batch', summary: 'Summary' };

function essenceOf({ type, source, position, expires_at, data }: Event): object {
  return { type, source, position, expires_at, data };
}

function Preview({ of: { messages, warnings } }: { of: MessagePreview }): VNode {
  return (
    <>
      {warnings.length > 0 && <Notice tone="warn">{warnings.join('\n')}</Notice>}
      {messages.length === 0 ? (
        <Empty icon="AlertTemplate" title="Mend the YAML to see the message" />
      ) : (
        <div class="discord">
          {messages.map((message) => (
            <Message of={message as Partial<DiscordMessage>} />
          ))}
        </div>
      )}
    </>
  );
}

export function MessageBench({ module, namespace }: BenchProps): VNode {
  const [manifest, setManifest] = useDraft(`message ${module}`, firstAlertTemplate(module));
  const [form, setForm] = useState('alert');
  const [severity, setSeverity] = useState('high');
  const [chosen, choose] = useState('');
  const editor = useRef<HTMLTextAreaElement>(null);
  const recent = useTrial<RuleTrial>('rule', { module, namespace, condition: 'true' }).data?.events ?? [];
  const events = new Map(recent.filter(({ sample }) => !sample).map(({ event }, index) => [`#${index}`, event]));
  const event = events.get(chosen);
  const answer = useTrial<MessagePreview>('message', {
    ...{ manifest, namespace, module, as: form, severity },
    event: event && essenceOf(event),
  });
  const titles = Object.fromEntries([...events].map(([key, { title }]) => [key, title]));
  return (
    <div class="halves">
      <Card title="AlertTemplate" aside={<Copy text={manifest} />}>
        <Editor
          label="AlertTemplate, as YAML"
          language="yaml"
          value={manifest}
          onChange={setManifest}
          problems={answer.data?.problems}
          inputRef={editor}
        />
      </Card>
      <div class="stack">
        <Card title="Preview" aside="pictures are not loaded">
          <div class="body toolbar">
            <Select label="Module" options={MODULE_NAMES} value={module} onChange={(to) => refine({ module: to })} />
            <Select label="Event" options={{ '': 'A sample', ...titles }} value={chosen} onChange={choose} />
            <Select label="As" options={FORMS} value={form} onChange={setForm} />
            <Select label="Severity" options={SEVERITY_NAMES} value={severity} onChange={setSeverity} />
          </div>
          <Loaded answer={answer}>{(preview) => <Preview of={preview} />}</Loaded>
        </Card>
        <Fields module={module} editor={editor} spell={(field) => `{{${field.replaceAll('[]', '.[0]')}}}`} />
      </div>
    </div>
  );
}
