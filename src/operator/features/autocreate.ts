import { AutocreateRule } from '../../api/kinds/autocreate-rule.ts';
import { keyOf } from '../../api/resource.ts';
import { manualName } from '../../autocreate/inventory.ts';
import { splitArguments } from '../../autocreate/placeholders.ts';
import { narrowedTo } from '../../autocreate/report.ts';
import type { AutocreateService, SyncView } from '../../autocreate/service.ts';
import { PermanentError } from '../../base/errors.ts';
import { autocreateRuleController } from '../../controllers/autocreate-rule.ts';
import { previewRule } from '../../controllers/autocreate/preview.ts';
import { RequestDesk } from '../../controllers/autocreate/requests.ts';
import { Syncer } from '../../controllers/autocreate/syncer.ts';
import { channelTemplateController } from '../../controllers/channel-template.ts';
import { addAutocreateRoute } from '../../http/autocreate.ts';
import { findRecordsWith, raiseDoubts, readRuleColumn } from '../../store/autocreate.ts';
import type { Operator } from '../feature.ts';
import type { DiscordService } from './discord.ts';

export type { AutocreateService };

export function installAutocreate(operator: Operator, discord: DiscordService): AutocreateService {
  const { store, catalog, clock, registry, http, settings, operatorNamespace } = operator;
  const outside = { http, discord, operatorNamespace };
  const desk = new RequestDesk(operator);
  const syncer = new Syncer(outside, store, catalog);
  operator.addController(channelTemplateController);
  const rules = operator.addController(autocreateRuleController({ syncer, desk, store, clock, registry }));
  operator.addTask('sync requests', 'leader', (signal) => desk.serve((key) => rules.wake(key), signal));

  const service: AutocreateService = {
    sync: (key, { dryRun, reset, removals, force }, signal) =>
      desk.ask(key, { dryRun, reset, removals, force }, signal),
    async create(key, { template, args }, signal) {
      const create = { template, args: splitArguments(args) };
      return narrowedTo(manualName(create), await desk.ask(key, { create }, signal));
    },
    lastSync: async (key) => (await readRuleColumn(store.db, key, 'last_sync')) as SyncView | undefined,
    async preview(key, options = {}, signal = new AbortController().signal) {
      const rule = catalog.resource(AutocreateRule, key);
      if (!rule) throw new PermanentError('NotFound', `there is no valid AutocreateRule ${keyOf(key)}`);
      const references = operator.referencesIn(key.namespace);
      return previewRule(rule, outside, {
        references,
        signal,
        options,
        db: store.db,
        rules: catalog.list(AutocreateRule),
      });
    },
    async noticeDeleted(guild, ids) {
      const records = await findRecordsWith(store.db, guild, ids);
      if (records.length > 0) await store.transaction((transaction) => raiseDoubts(transaction, guild, records));
    },
  };
  addAutocreateRoute(operator.server, {
    service,
    catalog,
    clock,
    referencesIn: (namespace) => operator.referencesIn(namespace),
    operatorNamespace,
    operatorSecret: settings.autocreateSecret,
  });
  return service;
}
