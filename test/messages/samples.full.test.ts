import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { Dispatch } from '../../src/messages/dispatch.ts';
import { preview } from '../../src/messages/preview.ts';
import { messageProblems } from '../standins/discord/message-rules.ts';
import { readCall } from '../standins/telegram/index.ts';
import { lacksSamples, sample } from '../support/prerequisites.ts';
import { alertOf, contextWith, dispatchOf, received } from './support.ts';

function filesIn(...path: string[]) {
  const names = readdirSync(sample('poracle', ...path));
  return Object.fromEntries(names.map((name) => [name, readFileSync(sample('poracle', ...path, name), 'utf8')]));
}

function scannerEvents() {
  const recorded: any[] = JSON.parse(filesIn('events')['testdata.json']!);
  // At the start of time, none of them has expired.
  return received(
    recorded.map(({ type, webhook }) => ({ type, message: webhook })),
    'poracle',
    0,
  );
}

describe.skipIf(lacksSamples())("Poracle's own DTS files", () => {
  it.each([
    ['poracleng', 29],
    ['fabio', 9],
    ['nplumb', 11],
  ])('%s: all %i entries render to what the platform accepts', (folder, count) => {
    const context = contextWith({}, { ...filesIn('dts', folder), ...filesIn('customMaps') });
    const { entries, problems } = context.messages;
    expect(problems).toEqual([]);
    expect(entries).toHaveLength(count);
    const events = scannerEvents();
    expect(events.length).toBeGreaterThanOrEqual(36);

    for (const entry of entries) {
      // Some types have no recorded event, so each entry is also tried on every event of another type.
      const messages = { ...context.messages, entries: ['everything', 'summary'].map((type) => ({ ...entry, type })) };
      const summary: Dispatch = {
        kind: 'summary',
        key: 'k',
        alerts: events.map((event) => alertOf(event)),
        group: 'g',
        count: 36,
        chunk: 1,
        chunks: 1,
      };
      for (const dispatch of [...events.map((event) => dispatchOf(event)), summary]) {
        const result = preview(entry.platform === 'telegram' ? 'telegram' : 'discord', dispatch, {
          ...context,
          messages,
        });
        expect(result.warnings, entry.label).toEqual([]);
        if (result.platform === 'discord') expect(result.parts.flatMap(messageProblems), entry.label).toEqual([]);
        if (result.platform === 'telegram') for (const { method, body } of result.parts) readCall(method, body);
      }
    }
  });

  it('choose an entry of their own for every recorded event', () => {
    const context = contextWith({}, filesIn('dts', 'poracleng'));
    for (const dispatch of scannerEvents().map((event) => dispatchOf(event)))
      expect(preview('discord', dispatch, context).parts).not.toEqual(
        preview('discord', dispatch, contextWith()).parts,
      );
  });
});
