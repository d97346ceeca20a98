// A message much as Discord draws it. Nothing in it is loaded or followed: pictures are boxes, and links are text.
import type { ComponentChildren, VNode } from 'preact';
import type { DiscordMessage, Embed } from '../../../messages/discord/message.ts';
import { dateOf, fromNow, momentOf } from '../../words.ts';

type Rule = [RegExp, (...groups: string[]) => ComponentChildren];

const INNER = String.raw`((?:\\.|[^\\])+?)`;

function between(mark: string, wrap: (inner: ComponentChildren) => VNode): Rule {
  return [new RegExp(mark + INNER + mark, 'sy'), (inner) => wrap(markdown(inner))];
}

function timestamp(seconds: string, style: string): VNode {
  const time = Number(seconds) * 1000;
  return <span class="stamp">{style === 'R' ? fromNow(time) : /d/i.test(style) ? dateOf(time) : momentOf(time)}</span>;
}

/** The first that fits wins. */
const RULES: Rule[] = [
  [/\\([^\p{L}\p{N}\s])/uy, (sign) => sign],
  [/```(?:\w+\n)?(.+?)```/sy, (code) => <code class="block">{code}</code>],
  [/`([^`]+)`/y, (code) => <code>{code}</code>],
  [/^#{1,3} (.+)\n?/my, (text) => <strong class="block">{markdown(text)}</strong>],
  [/^-# (.+)\n?/my, (text) => <small class="block">{markdown(text)}</small>],
  [/^> (.*)\n?/my, (text) => <span class="quote block">{markdown(text)}</span>],
  [/^[-*] /my, () => '• '],
  [
    /\[((?:\\.|[^\]\\])+)\]\((https?:[^\s)]+)\)/y,
    (text, url) => (
      <u class="url" title={url}>
        {markdown(text)}
      </u>
    ),
  ],
  [/(https?:\/\/[^\s<]+)/y, (url) => <u class="url">{url}</u>],
  [/<t:(-?\d{1,12}):?(\w?)>/y, timestamp],
  [/<(@&|@!?|#)\d+>/y, (sign) => <span class="mention">{{ '@&': '@role', '#': '#channel' }[sign] ?? '@user'}</span>],
  [/(@everyone|@here)/y, (word) => <span class="mention">{word}</span>],
  [/<a?(:\w+:)\d+>/y, (name) => name],
  [new RegExp(String.raw`\*\*${INNER}\*\*(?!\*)`, 'sy'), (inner) => <strong>{markdown(inner)}</strong>],
  between('__', (inner) => <u>{inner}</u>),
  between('~~', (inner) => <s>{inner}</s>),
  between('\\|\\|', (inner) => <span class="stamp">{inner}</span>),
  between('\\*', (inner) => <em>{inner}</em>),
  [new RegExp(String.raw`\b_${INNER}_\b`, 'sy'), (inner) => <em>{markdown(inner)}</em>],
];

function markdown(text = ''): ComponentChildren[] {
  const parts: ComponentChildren[] = [];
  let plain = '';
  for (let at = 0; at < text.length;) {
    const rule = RULES.find(([pattern]) => Object.assign(pattern, { lastIndex: at }).test(text));
    const match = rule && Object.assign(rule[0], { lastIndex: at }).exec(text);
    if (!match) {
      plain += text.charAt(at++);
      continue;
    }
    parts.push(plain, rule[1](...match.slice(1)));
    [plain, at] = ['', at + match[0].length];
  }
  return [...parts, plain];
}

function EmbedView({ of }: { of: Embed }): VNode {
  const { color, author, title, url, description, fields = [], thumbnail, image, footer, timestamp: time } = of;
  return (
    <div class="embed" style={{ borderColor: color === undefined ? '' : `#${color.toString(16).padStart(6, '0')}` }}>
      {thumbnail && <span class="picture thumbnail" title={thumbnail.url} />}
      {author && <p class="author">{author.name}</p>}
      {title && <p class={url ? 'title url' : 'title'}>{markdown(title)}</p>}
      {description && <p>{markdown(description)}</p>}
      <dl>
        {fields.map(({ name, value, inline }) => (
          <div class={inline ? 'inline' : undefined}>
            <dt>{markdown(name)}</dt>
            <dd>{markdown(value)}</dd>
          </div>
        ))}
      </dl>
      {image && <span class="picture">{image.url}</span>}
      <small>{[footer?.text, time && momentOf(time)].filter(Boolean).join(' • ')}</small>
    </div>
  );
}

export function Message({ of, children }: { of: Partial<DiscordMessage>; children?: ComponentChildren }): VNode {
  return (
    <div class="message">
      <span class="avatar">
        <img src="assets/icon.svg" alt="" />
      </span>
      <div>
        <p class="sender">
          {of.username ?? 'Belfry'} <b>APP</b>
        </p>
        {of.content && <p>{markdown(of.content)}</p>}
        {of.embeds?.map((embed) => (
          <EmbedView of={embed} />
        ))}
        {children}
      </div>
    </div>
  );
}
