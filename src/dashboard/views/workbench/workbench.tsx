import type { VNode } from 'preact';
import { refine, type Place } from '../../location.ts';
import { Segments } from '../../parts/controls.tsx';
import { PageHead } from '../../parts/layout.tsx';
import { ChannelBench } from './channels.tsx';
import { MessageBench } from './message.tsx';
import { moduleOf } from './drafts.ts';
import { RuleBench } from './rule.tsx';

const TOOLS = { '': 'Rule', message: 'Message', channels: 'Channels' };

export function Workbench({ query }: { query: Place['query'] }): VNode {
  const { tool, namespace } = query;
  const module = moduleOf(query.module);
  const Bench = tool === 'message' ? MessageBench : tool === 'channels' ? ChannelBench : RuleBench;
  return (
    <>
      <PageHead
        above={namespace ?? 'All namespaces'}
        title="Workbench"
        aside={<Segments label="Tool" options={TOOLS} value={tool} onChange={(value) => refine({ tool: value })} />}
      >
        Try it here, then copy the YAML. Nothing is applied or sent.
      </PageHead>
      <Bench key={`${tool ?? ''} ${module}`} module={module} namespace={namespace} />
    </>
  );
}
