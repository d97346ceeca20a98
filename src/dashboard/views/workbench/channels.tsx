import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useTrial, type ChannelPreview } from '../../api.ts';
import { Copy, TextField } from '../../parts/controls.tsx';
import { Icon } from '../../parts/icon.tsx';
import { Card, Empty, Facts, Loaded } from '../../parts/layout.tsx';
import { Chips } from '../../parts/marks.tsx';
import { Message } from './discord.tsx';
import { FIRST_CHANNEL_TEMPLATE, useDraft } from './drafts.ts';
import { Editor } from './editor.tsx';

type Channel = ChannelPreview['channels'][number];

function Room({ of: { type, name, topic, picker, threads } }: { of: Channel }): VNode {
  return (
    <div class="room">
      <p class="room-head">
        <Icon name={type} />
        <strong>{name}</strong>
        <span>{topic}</span>
      </p>
      {picker ? (
        <Message of={{ embeds: [picker] }}>
          <p class="buttons">
            {threads.map(({ label, style }) => (
              <span class={style}>{label}</span>
            ))}
          </p>
        </Message>
      ) : (
        <p class="welcome">{type === 'voice' ? 'Nobody is here yet.' : `This is the start of #${name}.`}</p>
      )}
    </div>
  );
}

function Server({ of: { category, channels } }: { of: ChannelPreview }): VNode {
  const [chosen, choose] = useState(0);
  const shown = channels[chosen] ?? channels[0];
  if (!shown) return <Empty icon="channels" title="Mend the template to see its channels" />;
  const audience = shown.private ? ['Administrators', ...shown.roles].join(', ') : 'Everyone';
  return (
    <>
      <div class="discord server">
        <div class="sidebar">
          {category && (
            <p class="heading">
              <Icon name="category" />
              {category.name}
            </p>
          )}
          {channels.map((channel, index) => (
            <>
              <button aria-pressed={channel === shown} onClick={() => choose(index)}>
                <Icon name={channel.type} />
                <span class="grow">{channel.name}</span>
                {channel.private && <Icon name="lock" />}
              </button>
              {channel.threads.map(({ name }) => (
                <p class="thread">
                  <Icon name="thread" />
                  {name}
                </p>
              ))}
            </>
          ))}
        </div>
        <Room of={shown} />
      </div>
      <div class="body">
        <Facts
          of={[
            ['Seen by', audience],
            ...[shown, ...shown.threads].map(({ name, commands }): [string, VNode | false] => [
              name,
              commands.length > 0 && <Chips of={commands} />,
            ]),
          ]}
        />
      </div>
    </>
  );
}

export function ChannelBench(): VNode {
  const [manifest, setManifest] = useDraft('channels', FIRST_CHANNEL_TEMPLATE);
  const [params, setParams] = useDraft('params', 'payments');
  const answer = useTrial<ChannelPreview>('channels', { manifest, params });
  return (
    <div class="halves">
      <Card title="ChannelTemplate" aside={<Copy text={manifest} />}>
        <Editor
          label="ChannelTemplate, as YAML"
          language="yaml"
          value={manifest}
          onChange={setManifest}
          problems={answer.data?.problems}
        />
      </Card>
      <Card title="Preview" aside={<TextField label="Values of {0}, {1}…" value={params} onChange={setParams} />}>
        <Loaded answer={answer}>{(preview) => <Server of={preview} />}</Loaded>
      </Card>
    </div>
  );
}
