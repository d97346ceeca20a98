import { describe, expect, it } from 'vitest';
import { destinations as schema } from '../../src/api/destinations.ts';
import { messages as messagesSchema } from '../../src/api/messages.ts';
import { parseWith } from '../../src/api/parse.ts';
import { formatProblem } from '../../src/base/errors.ts';
import { checkDelivery } from '../../src/destinations/check.ts';
import { identify } from '../../src/destinations/identity.ts';
import { only } from '../messages/support.ts';
import { referencesTo, type Data } from './support.ts';

const hook = { webhook: { url: 'https://hooks.example.com/T0/s3cret' } };
const mail = { smtp: { host: 'mail.example.com' }, from: 'a@example.com', to: ['b@example.com'] };

async function problems(destinations: object[], messages: object = {}, data?: Data) {
  const spec = { destinations: parseWith(schema, destinations), messages: parseWith(messagesSchema, messages) };
  return (await checkDelivery(spec, referencesTo(data))).map(formatProblem);
}

describe('the offline check', () => {
  it('passes two named destinations with one address', async () => {
    expect(await problems([{ name: 'a', ...hook }, { name: 'b', ...hook }, { email: mail }])).toEqual([]);
  });

  it.each([
    [[hook, hook], 'spec.destinations[1]: repeats destinations[0]'],
    [[{ webhook: { url: 'https://ann:pw@example.com' } }], 'spec.destinations[0].webhook.url: holds a password'],
    [[{ webhook: { url: 'https://discord.com/api/webhooks/1/x' } }], 'use a discord destination'],
    [
      [{ email: { ...mail, body: '{{range .X}}' } }],
      'spec.destinations[0].email.body: line 1: {{range}} needs its {{end}}',
    ],
  ])('finds the fault in %j', async (destinations, text) => {
    expect(await problems(destinations)).toEqual([expect.stringContaining(text)]);
  });

  it('names the entry or file that is wrong', async () => {
    const messages = { ...only({ content: '{{nope a}}' }), configMapRefs: [{ name: 'dts' }] };
    expect(await problems([hook], messages, { dts: { 'a.txt': Buffer.from('café', 'latin1') } })).toEqual([
      expect.stringContaining('spec.messages.configMapRefs[0]: a.txt: line 1 is not valid UTF-8'),
      expect.stringContaining(
        'spec.messages.entries[0]: template.content: line 1, column 1: there is no helper "nope"',
      ),
    ]);
  });

  it.each([
    [{ ...hook, email: mail }, 'set exactly one of autocreate, webhook'],
    [{ discord: { tokenRef: { name: 's' } } }, 'set channel with tokenRef'],
    [{ telegram: { tokenRef: { name: 's' }, chat: -100 } }, 'put the value in quotes'],
    [{ email: { ...mail, to: ['a@example.com\r\nBcc: b@example.com'] } }, 'must be one bare address'],
    [{ email: { ...mail, smtp: { host: 'mail.example.com:25' } } }, 'with no port'],
  ])('refuses %j by its schema', (destination, text) => {
    expect(() => parseWith(schema, [destination])).toThrow(text);
  });
});

describe("a destination's identity", () => {
  it('follows its address but not its style, and shows no path', () => {
    const restyled = { webhook: { ...hook.webhook, method: 'PUT' } };
    const [plain, same, other] = parseWith(schema, [
      hook,
      restyled,
      { webhook: { url: 'https://hooks.example.com/b' } },
    ]).map(identify);
    expect(plain).toEqual({ kind: 'webhook', id: same!.id, label: 'webhook hooks.example.com' });
    expect(other!.id).not.toBe(plain!.id);
  });
});
