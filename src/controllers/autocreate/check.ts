import { AutocreateRule, type Rule } from '../../api/kinds/autocreate-rule.ts';
import { commandProblemsOf } from '../../autocreate/commands.ts';
import { settleNames } from '../../autocreate/plan/match.ts';
import { compileSelector, select, type Selection } from '../../autocreate/selection.ts';
import { commandProblemsIn } from '../../autocreate/template.ts';
import type { Problem } from '../../base/errors.ts';
import { defineCheck } from '../check.ts';
import { readLocalSource, readTemplate } from './inputs.ts';

/** Only for items that are written in the rule: a file from elsewhere may well hold some that do not fit. */
function skippedItems({ spec: { source } }: Rule, { items, skipped }: Selection): Problem[] {
  if (!source.items) return [];
  const names = source.items.map(({ name }) => name.normalize().trim());
  const clashes = [...settleNames(items, () => false).losers].map(([{ name }, reason]) => ({ item: name, reason }));
  return [...skipped, ...clashes].map(({ item = '', reason }) => ({
    path: ['spec', 'source', 'items', Math.max(0, names.lastIndexOf(item))],
    message: reason,
  }));
}

export const checkAutocreateRule = defineCheck(AutocreateRule, async (rule, context) => {
  const selector = compileSelector(rule.spec);
  const template = readTemplate(context.references, rule.spec.templateRef.name);
  const atTemplate = (message: string): Problem => ({ path: ['spec', 'templateRef'], message });
  // Checked without items too, since those of a URL or of the cluster's Namespaces are not known here.
  const fixedProblems = rule.spec.poracle ? [] : commandProblemsIn(template);
  if (fixedProblems.length > 0) return fixedProblems.map(atTemplate);

  const listing = await readLocalSource(rule, context);
  if (!listing) return [];
  const selection = await select(listing, { selector, template });
  const channels = selection.items.flatMap((item) => item.channels.map((wanted) => ({ item, wanted })));
  return [...skippedItems(rule, selection), ...(rule.spec.poracle ? [] : commandProblemsOf(channels).map(atTemplate))];
});
