import { z } from 'zod';
import { AutocreateRule as Kind } from '../../../api/kinds/autocreate-rule.ts';
import { ChannelTemplate } from '../../../api/kinds/channel-template.ts';
import { CONFIG_MAP, keyOf } from '../../../api/resource.ts';
import type { SyncView } from '../../../autocreate/service.ts';
import { withDeadline } from '../../../base/async.ts';
import { BelfryError, messageOf } from '../../../base/errors.ts';
import { Memo } from '../memo.ts';
import { Refusal } from '../refusal.ts';
import { findObject, objectKey, pageOf, paging, route, scope, type ApiServices, type Route } from '../route.ts';
import { AutocreateRule, AutocreateRulePage, Sync } from '../schemas/index.ts';
import { conditionsOf, ORDERS, summarize } from '../summaries.ts';

const PLAN_TIMEOUT_MS = 50_000;

const keyword = (meaning: string): z.ZodDefault<z.ZodCodec<z.ZodString, z.ZodBoolean>> =>
  z.stringbool({ error: 'must be true or false' }).default(false).describe(`As for \`belfry sync\`: ${meaning}`);

function syncOf({ report: { result, dryRun, note, errors, skipped }, tree }: SyncView): Sync {
  return { result, dry_run: dryRun, note, errors, skipped, tree };
}

export function autocreateRoutes({ catalog, clock, autocreate }: ApiServices): Route[] {
  // A plan spends the rate limit of the bot that delivers alerts.
  const plans = new Memo<SyncView>(clock);
  return [
    route({
      id: 'listAutocreateRules',
      method: 'GET',
      path: '/api/autocreate/rules',
      summary: 'AutocreateRules, with how their last sync went',
      needs: '`list` on autocreaterules',
      input: z.strictObject({ ...scope, ...paging }),
      reply: AutocreateRulePage,
      async handle(input, caller) {
        const all = (await caller.list([Kind], input.namespace)).map(summarize);
        const [rules, page] = pageOf(all.sort(ORDERS.health), input);
        return { rules, ...page };
      },
    }),
    route({
      id: 'getAutocreateRule',
      method: 'GET',
      path: '/api/autocreate/rules/{namespace}/{name}',
      summary: 'One AutocreateRule, with the Discord tree of its last sync',
      needs: '`get` on the rule',
      input: z.strictObject(objectKey),
      reply: AutocreateRule,
      async handle(key, caller) {
        const object = await findObject(catalog, caller, Kind, key);
        const spec = catalog.resource(Kind, key)?.spec;
        const last = await autocreate.lastSync(key);
        return {
          ...summarize(object),
          guild: spec?.guild,
          template: spec?.templateRef.name,
          conditions: conditionsOf(object),
          last_sync: last && syncOf(last),
        };
      },
    }),
    route({
      id: 'planSync',
      method: 'GET',
      path: '/api/autocreate/rules/{namespace}/{name}/plan',
      summary: 'What a sync would do now. Reads Discord and writes nothing',
      needs: '`get` on the rule, on its ChannelTemplate, and on the ConfigMap of its items if it has one',
      input: z.strictObject({
        ...objectKey,
        reset: keyword('look at every picker and thread afresh.'),
        removals: keyword('delete orphans.'),
        force: keyword('pass the safety check on removals.'),
      }),
      reply: Sync,
      async handle({ namespace, name, ...options }, caller) {
        const key = { namespace, name };
        const { metadata } = await findObject(catalog, caller, Kind, key);
        const spec = catalog.resource(Kind, key)?.spec;
        if (!spec) throw new Refusal(409, `the spec of ${keyOf(key)} is invalid; see its status`);
        await caller.require('get', ChannelTemplate, { namespace, name: spec.templateRef.name });
        const items = spec.source.configMapRef;
        if (items) await caller.require('get', CONFIG_MAP, { namespace, name: items.name });
        try {
          const plan = plans.get(JSON.stringify([metadata.uid, metadata.generation, key, options]), () =>
            withDeadline({ clock, timeoutMs: PLAN_TIMEOUT_MS }, (signal) => autocreate.preview(key, options, signal)),
          );
          return syncOf(await plan);
        } catch (error) {
          throw error instanceof BelfryError ? new Refusal(409, `cannot make a plan: ${messageOf(error)}`) : error;
        }
      },
    }),
  ];
}
