import { expect, it } from 'vitest';
import { DnsMonitor } from '../../src/api/kinds/dns-monitor.ts';
import { formatProblem } from '../../src/base/errors.ts';
import { watchedNames } from '../../src/monitors/dns/names.ts';
import { planFor } from '../../src/monitors/dns/plan.ts';
import { deviations } from '../../src/monitors/dns/values.ts';

const specOf = (fields: object) => DnsMonitor.spec.parse({ domain: 'example.test', ...fields });

it.each([
  [{ domain: 'https://example.test' }, 'spec.domain: must be a domain name such as example.com'],
  [
    { records: [{ name: 'other.test.', type: 'A' }] },
    'spec.records[0].name: must be @ or a name below example.test, such as www',
  ],
  [
    { records: [{ type: 'MX', expect: ['mail.example.test'] }] },
    'spec.records[0].expect[0]: write MX values like 10 mail.example.com',
  ],
  [
    { records: [{ type: 'A', expect: ['2001:db8::1'] }] },
    'spec.records[0].expect[0]: write A values like 192.0.2.1 or 192.0.2.0/24',
  ],
  [
    {
      records: [
        { name: 'www', type: 'A' },
        { name: 'WWW.example.test.', type: 'A' },
      ],
    },
    'spec.records[1]: www.example.test A is listed twice; put all its values in one expect',
  ],
  [
    { resolvers: ['192.0.2.1:dns'] },
    'spec.resolvers[0]: write a DNS server like 192.0.2.53, ns1.example.com or [2001:db8::1]:53',
  ],
  [{ discover: false, checkMail: false }, 'spec.records: list a record, or turn on discover'],
])('names the field and the fix for %j', async (fields, problem) => {
  expect((await planFor(specOf(fields))).problems.map(formatProblem)).toEqual([problem]);
});

it('gives the full form of the names that it watches', () => {
  const spec = specOf({
    domain: 'Bücher.test',
    records: ['@', 'www', 'a.bücher.test'].map((name) => ({ name, type: 'A' })),
  });
  expect(watchedNames(spec, {})).toEqual(['xn--bcher-kva.test', 'www.xn--bcher-kva.test', 'a.xn--bcher-kva.test']);
});

it.each([
  [['192.0.2.1', '192.0.2.2'], ['192.0.2.1', '192.0.2.3'], false, ['192.0.2.3'], ['192.0.2.2']],
  [['192.0.2.1', '192.0.2.2'], ['192.0.2.1'], true, [], []],
  [['192.0.2.0/25'], ['192.0.2.1', '192.0.2.200'], false, ['192.0.2.200'], []],
  [['192.0.2.0/25'], [], true, [], ['192.0.2.0/25']],
  [[], ['192.0.2.1'], false, ['192.0.2.1'], []],
])('holds %j against %j (rotating: %s)', (expected, values, rotating, unexpected, missing) => {
  expect(deviations({ type: 'A', expected }, { values, rotating })).toEqual({ unexpected, missing });
});
