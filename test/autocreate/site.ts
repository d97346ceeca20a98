// The rule controller in this process, on a real database and over a socket to Discord's stand-in. It is free of the
// test runner, so that the benchmark shares it.
import { Registry } from 'prom-client';
import { AutocreateRule, SYNC_ANNOTATION, type AutocreateRuleStatus } from '../../src/api/kinds/autocreate-rule.ts';
import { parseResource } from '../../src/api/parse.ts';
import type { RawObject, ResourceType } from '../../src/api/resource.ts';
import { systemClock } from '../../src/base/clock.ts';
import { createLogger } from '../../src/base/log.ts';
import type { ClusterEvent } from '../../src/cluster/cluster.ts';
import { autocreateRuleController } from '../../src/controllers/autocreate-rule.ts';
import type { Outside } from '../../src/controllers/autocreate/inputs.ts';
import { RequestDesk } from '../../src/controllers/autocreate/requests.ts';
import { Syncer } from '../../src/controllers/autocreate/syncer.ts';
import type { Catalog } from '../../src/runtime/catalog.ts';
import { References } from '../../src/runtime/references.ts';
import type { Store } from '../../src/store/schema.ts';
import { openRequest, takeRequest } from '../../src/store/sync-requests.ts';
import { readTargetSet } from '../../src/store/targets.ts';

/** Per item: a channel with two threads and a pinned picker, in its group's private category. */
export const AREA = {
  category: {
    categoryName: '{0}',
    roles: [
      { name: '@everyone', view: false },
      { name: 'subscribers', view: true },
    ],
  },
  channels: [
    {
      channelName: '{1}-master',
      topic: 'Alerts for {1}',
      controlType: 'bot',
      commands: ['area add {1}'],
      threadPicker: { embedTitle: '{1} alert levels', embedDescription: 'Pick a thread.', pinned: true },
      threads: [
        {
          name: '{1}-Hundo',
          buttonLabel: '💯 Hundos',
          buttonStyle: 'success',
          commands: ['area add {1}', 'track everything iv100'],
        },
        {
          name: '{1}-PVP',
          buttonLabel: 'Top PVP',
          buttonStyle: 'primary',
          commands: ['area add {1}', 'track everything great5 ultra5'],
        },
      ],
    },
  ],
};

export const AREA_PARAMS = ['{{group}}', '"{{name}}"'];

export function itemsNamed(names: string[] | number, group = 'North') {
  const all = typeof names === 'number' ? Array.from({ length: names }, (_, index) => `f${index + 1}`) : names;
  return all.map((name) => ({ name, group }));
}

export class RuleSite {
  readonly events: ClusterEvent[] = [];
  /** Added to the clock. */
  skewMs = 0;
  store: Store;
  readonly #outside: Outside;
  readonly #guild: string;
  readonly #objects = new Map<string, any>();
  #serial = 0;

  constructor(outside: Omit<Outside, 'operatorNamespace'>, store: Store, bot: { guild: string; token: string }) {
    this.#outside = { ...outside, operatorNamespace: 'default' };
    this.store = store;
    this.#guild = bot.guild;
    this.put('Secret', 'discord', { data: { token: bot.token } });
  }

  put(kind: string, name: string, fields: object, metadata: object = {}) {
    const before = this.get(kind, name);
    const common = { name, namespace: 'default', uid: `uid-${this.#serial++}`, resourceVersion: '1' };
    this.#objects.set(`${kind}/${name}`, {
      ...before,
      kind,
      ...fields,
      metadata: { ...common, ...before?.metadata, ...metadata },
    });
  }

  get(kind: string, name: string) {
    return this.#objects.get(`${kind}/${name}`);
  }

  template(spec: object, name = 'area') {
    this.put('ChannelTemplate', name, { spec });
  }

  /** Makes the rule, or changes these fields of it. */
  rule(spec: object, name = 'areas') {
    const defaults = {
      guild: this.#guild,
      tokenRef: { name: 'discord' },
      templateRef: { name: 'area' },
      params: AREA_PARAMS,
    };
    this.put('AutocreateRule', name, { spec: { ...defaults, ...this.get('AutocreateRule', name)?.spec, ...spec } });
  }

  items(names: string[] | number, group?: string) {
    this.rule({ source: { items: itemsNamed(names, group) } });
  }

  annotate(value: string, name = 'areas') {
    this.put('AutocreateRule', name, {}, { annotations: { [SYNC_ANNOTATION]: value } });
  }

  /** One reconcile. With `keywords`, it is asked for by a new value of the annotation. */
  async sync({ keywords, name = 'areas', signal }: { keywords?: string; name?: string; signal?: AbortSignal } = {}) {
    if (keywords !== undefined) this.annotate(`t${this.#serial++} ${keywords}`, name);
    const { status, failure, message } = await this.#controller().reconcile(
      this.#rule(name),
      this.#context(name, signal),
    );
    this.put('AutocreateRule', name, { status: JSON.parse(JSON.stringify(AutocreateRule.status.parse(status))) });
    return { ...(status as AutocreateRuleStatus), failure, message };
  }

  /** As `/autocreate create` asks for it. */
  async create(template: string, ...args: string[]) {
    await this.store.transaction(async (transaction) => {
      const id = await openRequest(
        transaction,
        this.#rule('areas').metadata,
        { create: { template, args } },
        Date.now(),
      );
      await takeRequest(transaction, id!);
    });
    return this.sync();
  }

  async deleteRule(name = 'areas') {
    const [controller, rule] = [this.#controller(), this.#rule(name)];
    if (controller.finalizer!.isNeeded(rule)) await controller.finalizer!.finalize(rule, this.#context(name));
    this.#objects.delete(`AutocreateRule/${name}`);
    await controller.forget!(rule.metadata);
  }

  loseStatus(name = 'areas') {
    this.put('AutocreateRule', name, { status: undefined });
  }

  loseDatabase() {
    return this.store.transaction(async (transaction) => {
      for (const table of ['autocreate_inventory', 'autocreate_rules', 'target_sets'] as const)
        await transaction.deleteFrom(table).execute();
    });
  }

  targets(name = 'areas') {
    return readTargetSet(this.store.db, this.#rule(name).metadata);
  }

  readonly #list = ({ kind }: ResourceType): RawObject[] =>
    [...this.#objects.values()].filter((object) => object.kind === kind);

  #rule(name: string) {
    return parseResource(AutocreateRule, this.get('AutocreateRule', name));
  }

  /** A new one for every run, as after a restart. */
  #controller() {
    const { store } = this;
    const clock = { ...systemClock, now: () => Date.now() + this.skewMs };
    const catalog = { list: this.#list } as Catalog;
    const syncer = new Syncer(this.#outside, store, catalog);
    return autocreateRuleController({
      syncer,
      desk: new RequestDesk({ store, catalog, clock }),
      store,
      clock,
      registry: new Registry(),
    });
  }

  #context(name: string, signal = new AbortController().signal) {
    const references = new References(
      {
        get: ({ kind }, key) => this.get(kind, key.name),
        list: this.#list,
        readData: async ({ kind }, key) => {
          const data = this.get(kind, key.name)?.data;
          return (
            data && Object.fromEntries(Object.entries<string>(data).map(([file, text]) => [file, Buffer.from(text)]))
          );
        },
      },
      this.#rule(name).metadata.namespace,
    );
    const emit = (event: ClusterEvent) => void this.events.push(event);
    return { log: createLogger('silent'), signal, references, requested: false, emit };
  }
}
