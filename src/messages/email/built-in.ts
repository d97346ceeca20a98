import type { Card } from '../card.ts';
import { escapeHtml } from '../html.ts';
import type { WallClock } from '../time.ts';

function factsOf({ deadline, facts }: Card, wallClock: WallClock): Card['facts'] {
  return deadline ? [{ name: deadline.label, value: wallClock.full(deadline.time) }, ...facts] : facts;
}

/** Mail has room, so each alert of a batch or summary is told in full. */
export function builtInText(card: Card, wallClock: WallClock): string {
  const facts = factsOf(card, wallClock).map(
    ({ name, value }) => `${name}:${value.includes('\n') ? `\n${value}`.replaceAll('\n', '\n  ') : ` ${value}`}`,
  );
  const paragraphs = [
    card.title,
    card.summary,
    facts.join('\n'),
    card.url,
    card.mapUrl && `Map: ${card.mapUrl}`,
    card.footer,
  ];
  const items = card.items.map((item) => builtInText(item, wallClock));
  return [paragraphs.filter(Boolean).join('\n\n'), ...items].join('\n\n----\n\n');
}

// Styles are inline, since many mail clients drop a style sheet.
const MUTED = 'color:#6a737d';
const KEEP_LINES = 'white-space:pre-wrap';

function link(text: string, url: string | undefined): string {
  return url ? `<a href="${escapeHtml(url)}">${escapeHtml(text)}</a>` : escapeHtml(text);
}

function panel(card: Card, wallClock: WallClock): string {
  const rows = factsOf(card, wallClock).map(
    ({ name, value }) =>
      `<tr><th align="left" valign="top" style="padding:2px 16px 2px 0;font-weight:normal;${MUTED}">${escapeHtml(name)}</th>` +
      `<td style="padding:2px 0;${KEEP_LINES}">${escapeHtml(value)}</td></tr>`,
  );
  return [
    `<div style="border-left:4px solid ${card.tone.color};padding:4px 16px;margin:16px 0">`,
    `<h2 style="font-size:17px;margin:8px 0">${link(card.title, card.url)}</h2>`,
    card.summary && `<p style="${KEEP_LINES}">${escapeHtml(card.summary)}</p>`,
    rows.length > 0 && `<table style="border-collapse:collapse">\n${rows.join('\n')}\n</table>`,
    card.mapUrl && `<p>${link('Map', card.mapUrl)}</p>`,
    `<p style="font-size:12px;${MUTED}">${escapeHtml(card.footer)}</p>`,
    '</div>',
  ]
    .filter(Boolean)
    .join('\n');
}

function page(body: string): string {
  return `<!doctype html>\n<html><body style="font:14px/1.5 system-ui,sans-serif">\n${body}\n</body></html>`;
}

export function builtInHtml(card: Card, wallClock: WallClock): string {
  return page([card, ...card.items].map((each) => panel(each, wallClock)).join('\n'));
}

export function htmlFromText(text: string): string {
  return page(`<div style="${KEEP_LINES}">${escapeHtml(text)}</div>`);
}
