import type { VNode } from 'preact';
import { useApi, type Report, type ReportPage } from '../../api.ts';
import { linkTo } from '../../location.ts';
import { Card, Empty, Loaded } from '../../parts/layout.tsx';
import { Fold, type Tone } from '../../parts/marks.tsx';

const NAMESPACES_SHOWN = 6;
const TONES: Readonly<Record<NonNullable<Report['grade']>, Tone>> = {
  A: 'good',
  B: 'good',
  C: 'warn',
  D: 'warn',
  F: 'bad',
};

function Category({ of }: { of: Report['categories'][number] }): VNode {
  const head = (
    <>
      <span>{of.name}</span>
      <span class="bar">
        <i class={TONES[of.grade]} style={{ width: `${of.score}%` }} />
      </span>
      <b>{of.score}</b>
    </>
  );
  return (
    <Fold class="category" head={head}>
      {() => (
        <ul>
          <li>Weighs {of.weight}% of the grade.</li>
          {of.deductions.map(({ points, reason }) => (
            <li>
              <b>−{points}</b> {reason}
            </li>
          ))}
        </ul>
      )}
    </Fold>
  );
}

function Reports({ of }: { of: ReportPage }): VNode {
  const [worst, ...others] = of.reports;
  if (!worst?.grade)
    return (
      <Empty icon="alerts" title="No grade yet">
        <p>It takes a monitor that has looked, and the right to list every kind of monitor and AlertRules.</p>
      </Empty>
    );
  const graded = others.flatMap(({ namespace, grade }) => (grade ? { namespace, grade } : []));
  return (
    <div class="grade">
      <div class="grade-head">
        <span class={`arch ${TONES[worst.grade]}`} role="img" aria-label={`Grade ${worst.grade}`}>
          {worst.grade}
        </span>
        <p>
          <strong>{worst.score}</strong> <span class="muted">of 100</span>
          <small>
            {worst.namespace}
            {graded.length > 0 && ', the lowest namespace'}
          </small>
        </p>
      </div>
      <div>
        {worst.categories.map((category) => (
          <Category of={category} />
        ))}
      </div>
      {graded.length > 0 && (
        <p class="other-grades">
          {graded.map(({ namespace, grade }) => (
            <a href={linkTo('', { namespace })}>
              <b class={TONES[grade]}>{grade}</b> {namespace}
            </a>
          ))}
        </p>
      )}
    </div>
  );
}

export function Grade({ namespace }: { namespace?: string }): VNode {
  const answer = useApi<ReportPage>('reports', { namespace, page_size: NAMESPACES_SHOWN });
  return (
    <Card title="Grade" aside="last 7 days">
      <Loaded answer={answer}>{(page) => <Reports of={page} />}</Loaded>
    </Card>
  );
}
