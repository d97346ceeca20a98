import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { useTrial, type RuleTrial } from '../../api.ts';
import { refine } from '../../location.ts';
import { Copy, Select, TextField } from '../../parts/controls.tsx';
import { Card, Loaded } from '../../parts/layout.tsx';
import { Badge, EventDetail, Fold, When } from '../../parts/marks.tsx';
import { count, MODULE_NAMES, SEVERITY_NAMES } from '../../words.ts';
import { CONDITIONS, ruleManifest, useDraft, type BenchProps } from './drafts.ts';
import { Editor } from './editor.tsx';
import { Fields } from './fields.tsx';

/** In the order in which they are listed. */
const RESULTS = {
  match: ['good', 'match'],
  error: ['bad', 'error'],
  undecided: ['warn', 'undecided'],
  no_match: ['quiet', 'no match'],
  untried: ['quiet', 'not tried'],
} as const;

function verdictOf({ events, problems }: RuleTrial): string {
  const real = events.filter(({ sample }) => !sample);
  if (real.length === 0) return 'none yet, so here is a sample';
  const matches = real.filter(({ result }) => result === 'match').length;
  return problems.length > 0
    ? 'mend the condition to try it'
    : `${matches} of ${count(real.length, 'event')} would match`;
}

function Tried({ of: { event, result, error, sample } }: { of: RuleTrial['events'][number] }): VNode {
  const [tone, words] = RESULTS[result];
  const head = (
    <>
      <span class="grow">
        {event.title}
        <small class="detail">
          {sample ? (
            'A made-up sample'
          ) : (
            <>
              {event.source.namespace}/{event.source.name} · <When time={event.time} />
            </>
          )}
        </small>
        {error && <small class="detail bad">{error}</small>}
      </span>
      <Badge tone={tone}>{words}</Badge>
    </>
  );
  return (
    <Fold class="entry" head={head}>
      {() => (
        <div class="body">
          <EventDetail of={event} />
        </div>
      )}
    </Fold>
  );
}

export function RuleBench({ module, namespace }: BenchProps): VNode {
  const [condition, setCondition] = useDraft(`condition ${module}`, CONDITIONS[module]);
  const [name, setName] = useDraft('rule', 'my-rule');
  const [severity, setSeverity] = useDraft('severity', 'medium');
  const [template, setTemplate] = useDraft('template', 'oncall');
  const answer = useTrial<RuleTrial>('rule', { module, namespace, condition });
  const editor = useRef<HTMLTextAreaElement>(null);
  const manifest = ruleManifest({ name, module, condition, severity, template });
  const rank = ({ result, sample }: RuleTrial['events'][number]): number =>
    sample ? Number.MAX_VALUE : Object.keys(RESULTS).indexOf(result);
  return (
    <div class="halves">
      <div class="stack">
        <Card
          title="Condition"
          aside={
            <Select label="Module" options={MODULE_NAMES} value={module} onChange={(to) => refine({ module: to })} />
          }
        >
          <Editor
            label="Condition, in CEL"
            language="cel"
            value={condition}
            onChange={setCondition}
            problems={answer.data?.problems}
            inputRef={editor}
          />
        </Card>
        <Fields module={module} editor={editor} spell={(field) => field.replaceAll('[]', '[0]')} />
        <Card title="AlertRule" aside={<Copy text={manifest} />}>
          <div class="body stack tight">
            <div class="toolbar">
              <TextField label="Name" value={name} onChange={setName} />
              <Select label="Severity" options={SEVERITY_NAMES} value={severity} onChange={setSeverity} />
              <TextField label="AlertTemplate" value={template} onChange={setTemplate} />
            </div>
            <pre>{manifest}</pre>
          </div>
        </Card>
      </div>
      <Card title="Recent events" aside={<span role="status">{answer.data && verdictOf(answer.data)}</span>}>
        <Loaded answer={answer}>
          {({ events }) =>
            events
              .toSorted((a, b) => rank(a) - rank(b))
              .map((tried) => (
                <Tried key={JSON.stringify([tried.event.source, tried.event.subject, tried.event.title])} of={tried} />
              ))
          }
        </Loaded>
      </Card>
    </div>
  );
}
