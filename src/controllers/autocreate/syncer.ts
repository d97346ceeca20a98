// Runs the syncs of the leader: one at a time in each guild, with what they own kept in the database.
import { AutocreateRule, type ManualItem, type Rule } from '../../api/kinds/autocreate-rule.ts';
import { manualName, recordsOf, type Owned } from '../../autocreate/inventory.ts';
import type { Listing } from '../../autocreate/items/item.ts';
import { Ledger } from '../../autocreate/ledger.ts';
import { recallHoldings, type Holdings } from '../../autocreate/recall.ts';
import type { SyncRequest } from '../../autocreate/service.ts';
import { sync, type SyncJob, type SyncResult } from '../../autocreate/sync.ts';
import { fencesOf, targetsAfter } from '../../autocreate/targets.ts';
import { Semaphore } from '../../base/async.ts';
import type { Catalog } from '../../runtime/catalog.ts';
import { advanceDoubts, deleteRecord, writeRecord } from '../../store/autocreate.ts';
import type { Store } from '../../store/schema.ts';
import { readTargetSet, writeTargetSet } from '../../store/targets.ts';
import { connect, readItems, type Outside, type Scope } from './inputs.ts';

/** Up to this many pickers, a sync that someone asked for reads each one. Beyond it, that takes a reset. */
const FEW_PICKERS = 20;

export interface Order {
  /** Unset for a sync that nobody asked for in particular. */
  request: SyncRequest | undefined;
  manual: readonly ManualItem[];
  isAuditDue: boolean;
  onFirstWrite: () => Promise<void>;
}

export type Synced = SyncResult & { owned: Owned[] };

export class Syncer {
  readonly #outside: Outside;
  readonly #store: Store;
  readonly #catalog: Pick<Catalog, 'list'>;
  readonly #guilds = new Map<string, { turn: Semaphore; users: number }>();

  constructor(outside: Outside, store: Store, catalog: Pick<Catalog, 'list'>) {
    this.#outside = outside;
    this.#store = store;
    this.#catalog = catalog;
  }

  async sync(rule: Rule, scope: Scope, { request, manual, isAuditDue, onFirstWrite }: Order): Promise<Synced> {
    const { spec, metadata } = rule;
    const options = { ...request, dryRun: spec.dryRun || request?.dryRun };
    const hasNoTargets = spec.poracle !== undefined || (spec.dryRun && !rule.status.inventory?.length);
    if (hasNoTargets) await this.#publishNothing(rule);
    const connection = await connect(rule, this.#outside, scope);
    const { listing, selection } = await readItems(rule, this.#outside, { ...scope, manual });

    return this.#inTurn(rule, options.dryRun ?? false, async ({ foreign, doubted }, ledger) => {
      const pickers = recordsOf(ledger.records, 'channel').filter(({ picker }) => picker).length;
      const result = await sync({
        ...{ ...connection, options, selection, ledger, foreign, onFirstWrite },
        settings: spec,
        inspect: isAuditDue || (request && pickers <= FEW_PICKERS) ? 'all' : doubted,
        newManualItem: request?.create && manualName(request.create),
      });
      if (!hasNoTargets)
        await this.#publish(rule, result, { ledger, listing, isDoubtful: selection.doubt !== undefined });
      if (doubted.size > 0 && !options.dryRun)
        await this.#store.transaction((transaction) => advanceDoubts(transaction, metadata, 'settled'));
      return { ...result, owned: ledger.records };
    });
  }

  /** Deletes the rule's channels and emptied categories. Roles stay, since members hold them. */
  async removeEverything(rule: Rule, scope: Scope): Promise<SyncResult> {
    const job: Omit<SyncJob, 'ledger' | 'foreign'> = {
      ...(await connect(rule, this.#outside, scope)),
      settings: { ...rule.spec, removeMissing: true },
      options: { removals: true, force: true },
      selection: { items: [], skipped: [] },
      inspect: new Set(),
    };
    return this.#inTurn(rule, false, ({ foreign }, ledger) => sync({ ...job, ledger, foreign }));
  }

  /** Two rules at once in one guild could each make the role or category that they share. */
  async #inTurn<T>(rule: Rule, dryRun: boolean, work: (holdings: Holdings, ledger: Ledger) => Promise<T>): Promise<T> {
    const { guild } = rule.spec;
    const queue = this.#guilds.get(guild) ?? { turn: new Semaphore(1), users: 0 };
    this.#guilds.set(guild, queue);
    queue.users++;
    try {
      return await queue.turn.run(async () => {
        const holdings = await recallHoldings(this.#store.db, rule, this.#catalog.list(AutocreateRule));
        return work(holdings, dryRun ? new Ledger(holdings.owned) : await this.#openLedger(rule, holdings));
      });
    } finally {
      if (--queue.users === 0) this.#guilds.delete(guild);
    }
  }

  async #openLedger({ metadata, spec }: Rule, { owned, restored }: Holdings): Promise<Ledger> {
    const write = (...records: Owned[]): Promise<void> =>
      this.#store.transaction(async (transaction) => {
        for (const record of records) await writeRecord(transaction, metadata, spec.guild, record);
      });
    if (restored.length > 0) await write(...restored);
    return new Ledger(owned, {
      write,
      remove: (id) => this.#store.transaction((transaction) => deleteRecord(transaction, metadata, id)),
    });
  }

  /** The router holds events for a rule until it has a set, so one that will have no targets says so at once. */
  async #publishNothing({ metadata, spec }: Rule): Promise<void> {
    if (!spec.poracle && (await readTargetSet(this.#store.db, metadata))) return;
    await this.#store.transaction((transaction) =>
      writeTargetSet(transaction, metadata, { guild: spec.guild, targets: [], fences: [] }),
    );
  }

  async #publish(
    { metadata, spec }: Rule,
    { plan, progress, report }: SyncResult,
    { ledger, listing, isDoubtful }: { ledger: Ledger; listing: Listing; isDoubtful: boolean },
  ): Promise<void> {
    const before = await readTargetSet(this.#store.db, metadata);
    if (report.dryRun && (before ?? !spec.dryRun)) return;
    const targets = targetsAfter(plan, { progress, ledger, previous: before?.targets ?? [], isDoubtful });
    const fences = listing.items.length === 0 && before ? before.fences : fencesOf(listing);
    await this.#store.transaction((transaction) =>
      writeTargetSet(transaction, metadata, { guild: spec.guild, targets, fences }),
    );
  }
}
