import fc from 'fast-check';
import type { Alert, BelfryEvent } from '../../src/api/event.ts';
import type { ReceiverFormat } from '../../src/api/kinds/receiver.ts';
import type { Messages } from '../../src/api/messages.ts';
import type { RenderContext } from '../../src/messages/context.ts';
import { renderDiscord } from '../../src/messages/discord/render.ts';
import type { AlertDispatch } from '../../src/messages/dispatch.ts';
import { loadMessages, type MessageFiles } from '../../src/messages/dts/message-set.ts';
import { readEvents } from '../../src/receivers/read.ts';

export const NOW = Date.parse('2026-01-15T10:30:00Z');

export function received(body: unknown, format: ReceiverFormat = 'json', now = NOW): BelfryEvent[] {
  const source = { metadata: { namespace: 'payments', name: 'hooks' }, spec: { format } };
  return readEvents(source, { text: JSON.stringify(body), now }).events;
}

/** An event with this title, and these further variables. */
export function eventWith(data: object = {}, fields: Partial<BelfryEvent> = {}): BelfryEvent {
  const event = received({ title: 'Disk is full' })[0]!;
  return { ...event, ...fields, data: { ...event.data, ...data } };
}

export function alertOf(event = eventWith(), fields: Partial<Alert> = {}): Alert {
  return { id: 7, rule: { namespace: 'payments', name: 'disks' }, severity: 'high', state: 'firing', event, ...fields };
}

export function dispatchOf(event?: BelfryEvent, fields?: Partial<Alert>, key = 'key-1'): AlertDispatch {
  return { kind: 'alert', key, alert: alertOf(event, fields) };
}

export function contextWith(messages?: Partial<Messages>, files?: MessageFiles): RenderContext {
  return { messages: loadMessages(messages, files && [files]), organization: 'Acme Corp', now: NOW };
}

/** Messages with this one template for every alert. */
export function only(template: Record<string, unknown>) {
  return { entries: [{ type: 'everything', template }] };
}

/** What one DTS text makes of an event. A footer is plain text, so nothing in it is escaped. */
export function shown(text: string, event: BelfryEvent, messages?: Partial<Messages>, more?: Partial<RenderContext>) {
  const context = { ...contextWith({ ...messages, ...only({ embed: { footer: { text } } }) }), ...more };
  const { parts, warnings } = renderDiscord(dispatchOf(event), context);
  return warnings[0] ?? parts[0]!.embeds![0]!.footer!.text;
}

const AWKWARD = [
  ...['"', "'", '\\', '{{', '}}', '*', '**', '_', '__', '`', '```', '~', '||', '[', ']', '](', '(', ')', '<', '>', '&'],
  ...['@everyone', '@here', '<@1>', '<@&2>', '@', '</b>', '<a href="', '&amp;', '\n', '\n> ', '# ', ' ', '.', '!', '%'],
  ...['😀', '\ud83d', '\ude00', '\0', 'é', 'word', 'https://example.com/a_b', 'discord', '-1', '1e99', '#ff0000'],
];

export const awkwardText = fc.array(fc.constantFrom(...AWKWARD), { maxLength: 8 }).map((parts) => parts.join(''));

export const awkwardValue = fc.oneof(
  { weight: 6, arbitrary: awkwardText },
  {
    weight: 2,
    arbitrary: fc.tuple(awkwardText, fc.integer({ min: 50, max: 1500 })).map(([text, times]) => text.repeat(times)),
  },
  { weight: 1, arbitrary: fc.jsonValue({ maxDepth: 2 }) },
);

/** Any markup, balanced or not, with the variables `a` and `b` anywhere in it. */
export const awkwardTemplate = fc
  .array(
    fc.oneof(
      fc.constantFrom(...AWKWARD.filter((text) => !/[{}\0]/.test(text))),
      fc.constantFrom(
        '{{a}}',
        '{{{b}}}',
        '[{{a}}]({{b}})',
        '*{{a}}*',
        '`{{b}}`',
        '<b>{{a}}',
        '<i>',
        '<a href="{{b}}">',
        'https://example.com/?q={{a}}',
      ),
    ),
    { maxLength: 7 },
  )
  .map((parts) => parts.join(''));
