import { AutocreateRule, type Rule } from '../../api/kinds/autocreate-rule.ts';
import { ChannelTemplate } from '../../api/kinds/channel-template.ts';
import { SECRET } from '../../api/resource.ts';
import { sleep } from '../../base/clock.ts';
import { Fleet } from '../../discord/interactions/fleet.ts';
import { interactionMetrics } from '../../discord/interactions/metrics.ts';
import { intentChanged } from '../../runtime/changes.ts';
import type { Operator } from '../feature.ts';
import type { AlertService } from './alerts.ts';
import type { AutocreateService } from './autocreate.ts';
import type { DiscordService } from './discord.ts';

interface Services {
  discord: DiscordService;
  alerts: AlertService;
  autocreate: AutocreateService;
}

/** For a Secret that could not be read, which no change will announce. */
const RECHECK_MS = 60_000;

async function followRules(operator: Operator, fleet: Fleet, signal: AbortSignal): Promise<void> {
  const { catalog, clock } = operator;
  const tokenOf = ({ metadata, spec }: Rule): Promise<string> =>
    operator.referencesIn(metadata.namespace).secret(spec.tokenRef, 'spec.tokenRef');
  let rules: Rule[] = [];
  let changed = new AbortController();
  const wake = (): void => changed.abort();
  const subscriptions = [
    catalog.subscribe(AutocreateRule, (_key, before, after) => {
      if (intentChanged(before, after)) wake();
    }),
    catalog.subscribe(SECRET, ({ namespace, name }) => {
      if (rules.some(({ metadata, spec }) => metadata.namespace === namespace && spec.tokenRef.name === name)) wake();
    }),
  ];
  signal.addEventListener('abort', wake);
  try {
    while (!signal.aborted) {
      changed = new AbortController();
      rules = catalog.resources(AutocreateRule);
      await fleet.follow(rules, tokenOf);
      await sleep(clock, RECHECK_MS, changed.signal);
    }
  } finally {
    for (const unsubscribe of subscriptions) unsubscribe();
    signal.removeEventListener('abort', wake);
    await fleet.stop();
  }
}

export function installInteractions(operator: Operator, { discord, alerts, autocreate }: Services): void {
  const { settings, catalog, cluster, store, clock } = operator;
  if (!settings.discordGateway) return;
  const fleet = new Fleet({
    ...{ discord, autocreate, summaries: alerts.summaries, store, clock },
    log: operator.log.child({ task: 'discord-gateway' }),
    environment: process.env,
    metrics: interactionMetrics(operator.registry),
    hasCommands: settings.discordCommands,
    templatesIn: (namespace) => catalog.list(ChannelTemplate, namespace).map(({ metadata }) => metadata.name),
    warn: (rule, reason, message) => cluster.emit(rule, { type: 'Warning', reason, message }),
  });
  operator.addTask('discord-gateway', 'leader', (signal) => followRules(operator, fleet, signal));
}
