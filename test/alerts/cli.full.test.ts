import { expect, it } from 'vitest';
import { belfry } from '../support/process.ts';

const tryRule = (condition: string, input: string | Buffer) =>
  belfry(['rule', 'test', '--module', 'cert', '--condition', condition, '--event', '-'], { input });

it('rule test answers for each event, whether bare or whole, however the file was saved', async () => {
  const text =
    '\uFEFF[{"validity_days": 5}, // bare\r\n{"module": "cert", "data": {"validity_days": 50}}, {"event_data": {}},]';
  expect(await tryRule('!has_error && validity_days < 30', Buffer.from(text, 'utf16le'))).toEqual({
    code: 0,
    stdout: 'true\nfalse\ntrue\n',
    stderr: '',
  });
});

it('rule test points at the column of a bad rule, and exits 1', async () => {
  expect(await tryRule('has_error && eror == ""', '{}')).toEqual({
    code: 1,
    stdout: '',
    stderr:
      'error: column 14: Unknown variable: eror; did you mean error?\n  has_error && eror == ""\n               ^\n',
  });
});
