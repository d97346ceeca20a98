import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { belfry } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';

function file(name: string, content: string) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

describe('belfry render', () => {
  it("shows what loose DTS files make of a scanner's event", async () => {
    const dts = file(
      'dts.json',
      JSON.stringify([{ type: 'egg', template: { embed: { title: '{{levelName}} at {{{gymName}}}' } } }]),
    );
    const end = Math.floor(Date.now() / 1000) + 3600;
    const message = {
      gym_id: 'g',
      gym_name: 'Hall\u001b[2J',
      pokemon_id: 0,
      level: 5,
      start: end,
      end,
      latitude: 1,
      longitude: 2,
    };
    const result = await belfry(['render', '--dts', dts, '--event', '-'], {
      input: JSON.stringify({ type: 'raid', message }),
    });
    expect(result).toMatchObject({ code: 0, stderr: '', stdout: '# discord\n▌ Level 5 at Hall \\[2J\n' });
  });

  it('shows the built-in message for a broken template, names the fault and fails', async () => {
    const messages = { entries: [{ type: 'summary', template: { content: '{{lowercas group}}' } }] };
    const spec = { destinations: [{ discord: { webhookUrlRef: { name: 'absent' } } }], messages };
    const path = file(
      'a.yaml',
      stringify({ apiVersion: 'belfry.dev/v1alpha1', kind: 'AlertTemplate', metadata: { name: 'a' }, spec }),
    );
    const result = await belfry(['render', '-f', path, '--as', 'summary', '-o', 'json']);
    expect(result).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/messages.entries\[0\].*did you mean lowercase/),
    });
    expect(JSON.parse(result.stdout)).toMatchObject([
      { platform: 'discord', parts: [{ embeds: [{ title: 'test ×3' }] }] },
    ]);
  });
});
