// The objects that the fault tests, tenancy tests and benchmark run on. Free of the test runner.
import type { DiscordStandIn } from '../standins/discord/index.ts';
import type { OperatorProcess } from '../support/process.ts';

const HOOK_SECRET = 'a-secret-for-the-test-hook';

export function object(kind: string, name: string, spec: object, metadata: object = {}) {
  return { apiVersion: 'belfry.dev/v1alpha1', kind, metadata: { name, ...metadata }, spec };
}

export function secret(name: string, token: string) {
  return { apiVersion: 'v1', kind: 'Secret', metadata: { name }, stringData: { token } };
}

export function inNamespace(namespace: string, objects: { metadata: object }[]) {
  return objects.map((each) => ({ ...each, metadata: { ...each.metadata, namespace } }));
}

export function certMonitor(name: string, port: number, metadata?: object) {
  return object('CertMonitor', name, { commonName: 'api.example.test', port, targets: ['127.0.0.1'] }, metadata);
}

export function teamsRule({ guild }: Pick<DiscordStandIn, 'guild'>, teams: string[], spec: object = {}) {
  return object('AutocreateRule', 'teams', {
    guild: guild.id,
    tokenRef: { name: 'discord' },
    templateRef: { name: 'team' },
    source: { items: teams.map((name) => ({ name })) },
    params: ['{{name}}'],
    ...spec,
  });
}

/** A rule that gives each team a role, a private channel and a thread, with all that it refers to. */
export function teamChannels(discord: Pick<DiscordStandIn, 'guild' | 'token'>, teams: string[], spec?: object) {
  const channel = {
    channelName: '{0}-alerts',
    controlType: 'bot',
    roles: [{ name: '{0}', view: true }],
    commands: ['area add {0}', 'track everything'],
    threads: [{ name: '{0}-digest', buttonLabel: 'Digest' }],
    threadPicker: { embedTitle: 'More for {0}', pinned: true },
  };
  return [
    secret('discord', discord.token),
    object('ChannelTemplate', 'team', {
      category: { categoryName: 'Teams', roles: [{ name: '@everyone', view: false }] },
      channels: [channel],
    }),
    teamsRule(discord, teams, spec),
  ];
}

/** A Receiver named `hook`, whose every event goes to these destinations. */
export function eventPipeline(...destinations: object[]) {
  return [
    secret('hook', HOOK_SECRET),
    object('Receiver', 'hook', { secretRef: { name: 'hook' } }),
    object('AlertTemplate', 'out', { destinations }),
    object('AlertRule', 'all', { module: 'event', condition: 'true', severity: 'high', templateRef: { name: 'out' } }),
  ];
}

/** Sends one event for each title to that Receiver, and resolves to the HTTP status. */
export async function sendEvents({ url }: Pick<OperatorProcess, 'url'>, namespace: string, titles: string[]) {
  const response = await fetch(`${url}/hooks/${namespace}/hook`, {
    method: 'POST',
    headers: { authorization: `Bearer ${HOOK_SECRET}`, 'content-type': 'application/json' },
    body: JSON.stringify(titles.map((title) => ({ title }))),
  });
  await response.arrayBuffer();
  return response.status;
}

export function isLeading(operator: OperatorProcess) {
  return operator.log().includes('"msg":"leading"');
}

/** The sum of the series whose line matches. */
export function sumOf(metrics: string, series: RegExp) {
  const lines = metrics.split('\n').filter((line) => !line.startsWith('#') && series.test(line));
  return lines.reduce((total, line) => total + Number(line.split(' ').at(-1)), 0);
}

/** Every request that changes something on the API server. */
export const API_WRITES = /^rest_client_requests_total\{.*method="(POST|PUT|PATCH|DELETE)"/;
