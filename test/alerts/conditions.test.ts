import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileCondition } from '../../src/alerts/cel/condition.ts';
import { Variables } from '../../src/alerts/cel/variables.ts';
import { MODULES } from '../../src/alerts/modules.ts';
import { RuleIndex } from '../../src/alerts/rule-index.ts';
import { compileRule, type Rule } from '../../src/alerts/rule.ts';
import { MODULE_NAMES, type ModuleName } from '../../src/api/event.ts';
import { AlertRule } from '../../src/api/kinds/alert-rule.ts';
import { parseResource } from '../../src/api/parse.ts';
import { formatProblem } from '../../src/base/errors.ts';
import type { JsonObject } from '../../src/base/json.ts';
import { rule } from './objects.ts';

function holds(module: ModuleName, source: string, data: JsonObject = {}) {
  return compileCondition(module, source).test(new Variables({ module, data }));
}

function compiled(spec: object) {
  return compileRule(
    parseResource(AlertRule, { ...rule('test', spec), metadata: { namespace: 'team', name: 'test' } } as any),
    'belfry',
  );
}

describe('conditions', () => {
  it.each<[ModuleName, string, JsonObject, boolean]>([
    ['cert', '!has_error && validity_days < 30', { validity_days: 29 }, true],
    ['cert', '!has_error && validity_days < 30', { validity_days: 30 }, false],
    ['cert', 'validity_days % 7 == 0 && validity_days / 2 == 10', { validity_days: 21 }, true],
    ['cert', 'certificate.ocsp == "" && intermediates.size() == 0', {}, true],
    ['cert', 'intermediates[0].subject.lowerAscii().contains("r10")', { intermediates: [{ subject: 'CN=R10' }] }, true],
    [
      'cert',
      '!certificate.dns_names.exists(d, d == monitor_cn)',
      { monitor_cn: 'a', certificate: { dns_names: ['a'] } },
      false,
    ],
    ['ct', 'cert.issuer.contains("Encrypt") && !caa.authorized', { cert: { issuer: "Let's Encrypt" } }, true],
    ['dns', 'changed_records.exists(r, r.type == "MX")', { changed_records: [{ type: 'MX' }] }, true],
    ['event', 'type == "deploy" && type(count) == double', { type: 'deploy', count: 1 }, true],
    ['event', 'count == 5 && count + 1 > 5 && count % 2 == 1 && count in [4, 5]', { count: 5 }, true],
    [
      'event',
      'labels.namespace == "a" && payload.constructor == "b"',
      { labels: { namespace: 'a' }, payload: { constructor: 'b' } },
      true,
    ],
    ['event', 'has(labels.team) && labels.team == "a"', {}, false],
    ['event', 'title.matches("(?i)^pod \\\\d+$")', { title: 'Pod 12' }, true],
    ['event', 'tags.join("+") == "a+b"', { tags: ['a', 'b'] }, true],
  ])('%s: %s on %j is %s', (module, source, data, expected) => {
    expect(holds(module, source, data)).toBe(expected);
  });

  it.each(MODULE_NAMES)('reads every variable of the %s sample as its declared type', (module) => {
    const { data } = MODULES[module].sample(0);
    for (const name of Object.keys(data)) expect(holds(module, `[${name}].size() == 1`, data), name).toBe(true);
  });

  it.each([
    ['validity_dayz < 3', 'column 1: Unknown variable: validity_dayz; did you mean validity_days?'],
    ['has_error && certificate.isuer == ""', 'column 26: No such key: isuer'],
    ['has_error ||\n  validity_days < "30"', 'line 2, column 3: no such overload: int < string'],
    ['(has_error', 'column 11: '],
    ['validity_days', 'column 1: a condition must be true or false, and this is of type int'],
    ['error.matches("(?=a)")', 'column 15: not an RE2 pattern'],
    [`${'('.repeat(500)}true${')'.repeat(500)}`, 'maxDepth'],
  ])('refuses a bad one and says where (%#)', (source, message) => {
    expect(() => compileCondition('cert', source)).toThrow(message);
  });

  it('is undecided, not wrong, while it needs what a deep scan has yet to find', () => {
    const data = { ciphers: [], unknown: ['ciphers'], validity_days: 3 };
    expect(holds('cert', 'size(ciphers) == 0', data)).toBeUndefined();
    expect(holds('cert', 'size(ciphers) == 0 || validity_days < 7', data)).toBe(true);
  });

  describe('cannot hang the process', () => {
    const data = { items: Array.from({ length: 2000 }, (_, index) => index), text: `${'a'.repeat(30_000)}!` };
    const doubling = Array.from({ length: 25 }).reduce<string>(
      (inner) => `cel.bind(items, items + items, ${inner})`,
      'size(items) > 0',
    );

    it.each([
      ['nested loops', 'items.all(a, items.all(b, items.all(c, c >= 0)))'],
      ['loops whose error is swallowed', 'items.exists(a, items.exists(b, items.exists(c, c < 0))) || true'],
      ['a list that doubles', doubling],
      ['a text times itself', 'text.split("").join(text) == ""'],
      ['a pattern in a loop', 'items.exists(a, text.matches("(a|b){1,200}c"))'],
    ])('by %s', (_, source) => {
      expect(() => holds('event', source, data)).toThrow('too much work');
    });

    it('by backtracking, while a plain loop over a long list runs', () => {
      expect(holds('event', 'text.matches("^(a+)+$")', data)).toBe(false);
      expect(holds('event', 'items.filter(n, n % 2 == 0).map(n, n * 2).size() == 1000', data)).toBe(true);
    });
  });
});

describe('rules', () => {
  it('reports every problem under its field', () => {
    const silences = [{ from: '2030-01-02T00:00Z', until: '2030-01-01T00:00Z', condition: '1 +' }];
    expect(compiled({ silences, namespaceSelector: {} }).problems.map(formatProblem)).toEqual([
      'spec.silences[0].until: must be later than from',
      expect.stringMatching(/^spec.silences\[0].condition: column 4: /),
      expect.stringMatching(/^spec.namespaceSelector: only rules in the operator's namespace, "belfry"/),
    ]);
  });

  it('passes over only those whose condition is false', () => {
    const tests = [
      'labels.team == "a"',
      '"b" == labels["team"]',
      'kind in ["a", "b"]',
      'kind != "a"',
      'kind == "b"',
      '(kind == "a" || size == 1)',
    ];
    const rules = tests.flatMap((one) => tests.map((two) => compiled({ condition: `${one} && ${two}` }).rule!));
    const index = new RuleIndex(rules);
    const value = fc.constantFrom('a', 'b', 'c', 1, null);
    const optional = { requiredKeys: [] };
    const events = fc.record(
      { kind: value, size: value, labels: fc.record({ team: fc.constantFrom('a', 'b', 'c') }, optional) },
      optional,
    );
    const isFalse = ({ condition }: Rule, data: JsonObject) => {
      try {
        return condition.test(new Variables({ module: 'event', data })) === false;
      } catch {
        return false;
      }
    };
    fc.assert(
      fc.property(events, (data) =>
        rules.every((each) => index.candidates(data).includes(each) || isFalse(each, data)),
      ),
      { seed: 1, numRuns: 100 },
    );
    expect(index.candidates({ kind: 'c', labels: { team: 'c' } })).toHaveLength(4);
  });
});
