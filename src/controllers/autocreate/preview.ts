import type { Rule } from '../../api/kinds/autocreate-rule.ts';
import type { RawObject } from '../../api/resource.ts';
import { Ledger } from '../../autocreate/ledger.ts';
import { readMemory, recallHoldings, recallManual } from '../../autocreate/recall.ts';
import type { SyncOptions, SyncView } from '../../autocreate/service.ts';
import { sync } from '../../autocreate/sync.ts';
import type { Database } from '../../store/schema.ts';
import { connect, readItems, type Outside, type Scope } from './inputs.ts';

export interface PreviewScope extends Scope {
  db: Database | undefined;
  /** Every rule that exists, for what they own. */
  rules: readonly RawObject[];
  options: SyncOptions;
}

/** What a sync would do. It writes neither to Discord nor to the database. */
export async function previewRule(rule: Rule, outside: Outside, scope: PreviewScope): Promise<SyncView> {
  const { db, rules, options } = scope;
  const memory = db && (await readMemory(db, rule.metadata));
  const connection = await connect(rule, outside, scope);
  const { selection } = await readItems(rule, outside, { ...scope, manual: recallManual(memory, rule) });
  const { owned, foreign, doubted } = await recallHoldings(db, rule, rules);
  const { report, tree } = await sync({
    ...connection,
    settings: rule.spec,
    options: { ...options, dryRun: true },
    selection,
    ledger: new Ledger(owned),
    foreign,
    inspect: doubted,
  });
  return { report, tree };
}
