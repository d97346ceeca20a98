// Reads the three parse modes as strictly as the Bot API's documentation describes them. Shares no code with src/.

export interface Entity {
  type: string;
  /** The text that it covers. */
  text: string;
  url?: string;
}

export interface Formatted {
  text: string;
  entities: Entity[];
}

function refuse(why: string): never {
  throw new Error(`can't parse entities: ${why}`);
}

const TYPES: Record<string, string> = {
  ...{ '*': 'bold', _: 'italic', __: 'underline', '~': 'strikethrough', '||': 'spoiler', '`': 'code', '```': 'pre' },
  ...{
    b: 'bold',
    strong: 'bold',
    i: 'italic',
    em: 'italic',
    u: 'underline',
    ins: 'underline',
    code: 'code',
    pre: 'pre',
  },
  ...{ s: 'strikethrough', strike: 'strikethrough', del: 'strikethrough', 'tg-spoiler': 'spoiler', span: 'spoiler' },
  ...{ blockquote: 'blockquote', a: 'text_link', '[': 'text_link' },
};

function legacy(source: string): Formatted {
  const result: Formatted = { text: '', entities: [] };
  const tokens = /\\([_*`[])|\[([^\]]*)\](?:\(([^)]*)\))?|(```)(?:\w*\n)?([^]*?)```|(?!```)([*_`])([^]*?)\6|([^])/g;
  for (const {
    1: escaped,
    2: label,
    3: url,
    4: pre,
    5: block,
    6: marker,
    7: inner,
    8: plain,
    index,
  } of source.matchAll(tokens)) {
    if (plain && '_*`['.includes(plain)) refuse(`Can't find end of the entity starting at byte offset ${index}`);
    const text = escaped ?? label ?? block ?? inner ?? plain!;
    if (text && (url ?? pre ?? marker))
      result.entities.push({ type: TYPES[pre ?? marker ?? '[']!, text, ...(url && { url }) });
    result.text += text;
  }
  return result;
}

class Builder {
  text = '';
  entities: Entity[] = [];
  open: { marker: string; start: number; url?: string }[] = [];

  begin(marker: string, url?: string) {
    this.open.push({ marker, start: this.text.length, url });
  }

  end(target?: string) {
    const { marker, start, url = target } = this.open.pop()!;
    const text = this.text.slice(start);
    if (text) this.entities.push({ type: TYPES[marker]!, text, ...(url && { url }) });
  }

  finish(): Formatted {
    if (this.open.length > 0) refuse(`Can't find end of ${TYPES[this.open.at(-1)!.marker]} entity`);
    return { text: this.text, entities: this.entities };
  }
}

function markdownV2(source: string): Formatted {
  const built = new Builder();
  const outside = /\\([ -~])|(\](?:\(((?:\\.|[^)\\])*)\))?|```|__|\|\||[*_~`[])|([^])/y;
  const inCode = { '`': /\\([ -~])|(`)()|([^])/y, '```': /\\([ -~])|(```|`)()|([^])/y };
  for (let at = 0; at < source.length;) {
    const top = built.open.at(-1)?.marker;
    const tokens = top === '`' || top === '```' ? inCode[top] : outside;
    tokens.lastIndex = at;
    const [whole, escaped, marker, url, plain] = tokens.exec(source)!;
    at += whole.length;
    if (plain && tokens === outside && '()>#+-=|{}.!'.includes(plain))
      refuse(`Character '${plain}' is reserved and must be escaped with the preceding '\\'`);
    if (!marker) built.text += escaped ?? plain;
    else if (marker.startsWith(']'))
      built.end(top === '[' ? url?.replace(/\\(.)/g, '$1') : refuse("Character ']' is reserved"));
    else if (marker === top && marker !== '[') built.end();
    else {
      if (marker === '```') at += /^\w*\n/.exec(source.slice(at, at + 40))?.[0].length ?? 0;
      built.begin(marker);
    }
  }
  return built.finish();
}

const NAMED: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"' };

function decode(text: string) {
  return text.replace(/&(?:(lt|gt|amp|quot)|#(\d+));/g, (_, name, code) => NAMED[name] ?? String.fromCodePoint(code));
}

function html(source: string): Formatted {
  const built = new Builder();
  for (const [whole, slash, name, attributes] of source.matchAll(/<(\/?)([a-z-]+)((?:\s+[a-z]+="[^"]*")*)>|[^<]+|</g)) {
    if (!whole.startsWith('<')) built.text += decode(whole);
    else if (!name || !Object.hasOwn(TYPES, name)) refuse(`Unsupported start tag "${name ?? ''}"`);
    else if (!slash) built.begin(name, decode(/href="([^"]*)"/.exec(attributes!)?.[1] ?? '') || undefined);
    else if (built.open.at(-1)?.marker === name) built.end();
    else refuse(`Unmatched end tag "</${name}>"`);
  }
  return built.finish();
}

/** What a reader would see. Throws Telegram's description if it would refuse the text. */
export function parseText(source: string, mode?: string): Formatted {
  if (/\p{Cs}/u.test(source)) throw new Error('strings must be encoded in UTF-8');
  const parse = { '': (text: string) => ({ text, entities: [] }), markdown: legacy, markdownv2: markdownV2, html }[
    mode?.toLowerCase() ?? ''
  ];
  if (!parse) throw new Error('unsupported parse_mode');
  const { text, entities } = parse(source);
  const shown = text.replaceAll('\r', '');
  if (shown.trim() === '') throw new Error('message text is empty');
  if (shown.length > 4096) throw new Error('message is too long');
  return { text: shown, entities };
}
