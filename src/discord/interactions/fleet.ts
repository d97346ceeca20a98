import type { Rule } from '../../api/kinds/autocreate-rule.ts';
import { keyOf } from '../../api/resource.ts';
import { bareToken } from '../service.ts';
import { Bot, type BotServices } from './bot.ts';

/** Each is a connection, which one namespace must not be able to open without end. */
export const MAX_BOTS_PER_NAMESPACE = 10;

/** Keeps one bot online for each token that the rules name. */
export class Fleet {
  readonly #services: BotServices;
  readonly #bots = new Map<string, Bot>();

  constructor(services: BotServices) {
    this.#services = services;
  }

  /** A rule whose token is missing or malformed is passed over: its own status says so. */
  async follow(rules: readonly Rule[], tokenOf: (rule: Rule) => Promise<string>): Promise<void> {
    const sorted = rules.toSorted((a, b) => keyOf(a.metadata).localeCompare(keyOf(b.metadata)));
    const tokens = await Promise.all(
      sorted.map((rule) =>
        tokenOf(rule)
          .then(bareToken)
          .catch(() => undefined),
      ),
    );
    const wanted = new Map<string, Rule[]>();
    const tokensByNamespace = new Map<string, Set<string>>();
    for (const [index, rule] of sorted.entries()) {
      const token = tokens[index];
      if (token === undefined) continue;
      const used = tokensByNamespace.get(rule.metadata.namespace) ?? new Set();
      if (used.has(token) || used.size < MAX_BOTS_PER_NAMESPACE) {
        tokensByNamespace.set(rule.metadata.namespace, used.add(token));
        wanted.set(token, [...(wanted.get(token) ?? []), rule]);
      } else {
        const message = `buttons and slash commands are off: a namespace may have ${MAX_BOTS_PER_NAMESPACE} bots online`;
        this.#services.warn(rule, 'TooManyBots', message);
      }
    }
    await this.#converge(wanted);
  }

  stop(): Promise<void> {
    return this.#converge(new Map());
  }

  async #converge(wanted: ReadonlyMap<string, Rule[]>): Promise<void> {
    const leaving = [...this.#bots].filter(([token]) => !wanted.has(token));
    for (const [token] of leaving) this.#bots.delete(token);
    await Promise.all(leaving.map(([, bot]) => bot.stop()));
    this.#services.metrics.connected.reset();
    for (const [token, rules] of wanted) {
      const bot = this.#bots.get(token) ?? new Bot(token, this.#services);
      this.#bots.set(token, bot);
      bot.serve(rules);
    }
  }
}
