import type { Destination } from '../../api/destinations.ts';
import type { ObjectKey } from '../../api/resource.ts';
import { systemClock as clock } from '../../base/clock.ts';
import { messageOf, PermanentError } from '../../base/errors.ts';
import { createCourier } from '../../destinations/courier.ts';
import type { Courier } from '../../destinations/destination.ts';
import { identify } from '../../destinations/identity.ts';
import { createDiscord } from '../../discord/service.ts';
import type { Dispatch } from '../../messages/dispatch.ts';
import { HttpClient } from '../../net/http.ts';
import { guardFor } from '../../operator/guard.ts';
import { parseFlags } from '../../operator/settings.ts';
import { readTargetSet, type Target } from '../../store/targets.ts';
import { SEND_TEST_FLAGS } from '../commands/messages.ts';
import type { OutputOptions } from '../options.ts';
import { EXIT, formatTable, paint, plain, print, printJson } from '../output.ts';
import { openExistingStore } from '../target.ts';
import { withTemplate, type FoundTemplate, type TemplateOptions } from './find-template.ts';
import { testDispatches, type TestAlertOptions } from './test-alert.ts';

export interface SendTestOptions
  extends TemplateOptions, TestAlertOptions, OutputOptions, Partial<Record<keyof typeof SEND_TEST_FLAGS, string>> {
  channel?: string;
  ping?: boolean;
}

interface Outcome {
  destination: string;
  status: 'sent' | 'skipped' | 'failed';
  error?: string;
  warnings: string[];
}

/** A file of events could otherwise flood a channel. */
const MAX_TEST_MESSAGES = 50;

async function findTarget(rule: ObjectKey, channel: string, options: SendTestOptions): Promise<Target> {
  if (/^\d{15,20}$/.test(channel)) return { channelId: channel, name: channel, item: '', commands: [] };
  const store = await openExistingStore(options);
  const { targets = [] } = (await readTargetSet(store.db, rule).finally(() => store.close())) ?? {};
  const [target, twin] = targets.filter(({ name }) => name.toLowerCase() === channel.replace(/^#/, '').toLowerCase());
  if (target && !twin) return target;
  const fix = twin ? 'several channels' : 'no channel or thread that takes alerts';
  throw new PermanentError(
    'NotFound',
    `AutocreateRule "${rule.name}" has ${fix} named "${channel}"; give an id instead`,
  );
}

function withoutPings({ discord, autocreate, ...others }: Destination): Destination {
  return {
    ...others,
    discord: discord && { ...discord, mentions: undefined },
    autocreate: autocreate && { ...autocreate, mentions: undefined },
  };
}

interface Test extends FoundTemplate {
  courier: Courier;
  dispatches: Dispatch[];
  options: SendTestOptions;
}

async function tryOne(
  destination: Destination,
  { template, references, courier, dispatches, options }: Test,
): Promise<Outcome> {
  const outcome = { destination: identify(destination).label, warnings: [] };
  const rule = destination.autocreate && { ...template.metadata, ...destination.autocreate.ruleRef };
  const { channel } = options;
  if (rule && channel === undefined)
    return { ...outcome, status: 'skipped', error: 'name one of its channels with --channel' };
  try {
    const target = rule && channel ? await findTarget(rule, channel, options) : undefined;
    const route = {
      destination: options.ping ? destination : withoutPings(destination),
      target,
      messages: template.spec.messages,
      references,
    };
    const warnings = new Set<string>();
    for (const dispatch of dispatches) {
      const receipt = await courier.send(route, { dispatches: [dispatch], signal: new AbortController().signal });
      for (const warning of receipt.warnings) warnings.add(warning);
    }
    return { ...outcome, status: 'sent', warnings: [...warnings] };
  } catch (error) {
    return { ...outcome, status: 'failed', error: messageOf(error) };
  }
}

function report(outcomes: Outcome[], { output }: OutputOptions): void {
  const statuses = outcomes.map(({ status }) => status);
  if (statuses.includes('failed') || !statuses.includes('sent')) process.exitCode = EXIT.failed;
  const rows = outcomes.map(({ destination, status, error, warnings }) => [
    plain(destination),
    paint(({ sent: 'green', skipped: 'yellow', failed: 'red' } as const)[status], status),
    plain(error ?? warnings.join('; ')),
  ]);
  if (output === 'json') printJson(outcomes);
  else print(formatTable([['DESTINATION', 'STATUS', 'MESSAGE'], ...rows]));
}

export async function sendTest(name: string | undefined, options: SendTestOptions): Promise<void> {
  const settings = parseFlags(SEND_TEST_FLAGS, options);
  const guard = guardFor(settings);
  const [http, discord] = [new HttpClient(guard, clock), createDiscord({ apiUrl: settings.discordApiUrl, clock })];
  const courier = createCourier({ http, guard, clock, discord, settings });
  try {
    await withTemplate(name, options, async (found) => {
      const dispatches = await testDispatches(options, found.template.metadata.namespace, clock.now());
      if (dispatches.length > MAX_TEST_MESSAGES)
        throw new PermanentError(
          'BadFlag',
          `--event: a test sends at most ${MAX_TEST_MESSAGES} alerts; use fewer, or --as batch`,
        );
      const test = { ...found, courier, dispatches, options };
      report(await Promise.all(found.destinations.map((destination) => tryOne(destination, test))), options);
    });
  } finally {
    await Promise.all([http.close(), discord.close()]);
  }
}
