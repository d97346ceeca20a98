import { Option, type Command } from 'commander';
import { MODULE_NAMES, SEVERITIES } from '../../api/event.ts';
import { RUN_FLAGS } from '../../operator/settings.ts';
import type { RenderOptions } from '../actions/render.ts';
import type { SendTestOptions } from '../actions/send-test.ts';
import { filesOption, outputOption, withExamples, withFlags, withTarget } from '../options.ts';

const { organization, discordApiUrl, telegramApiUrl, allowNetworks, denyNetworks } = RUN_FLAGS;

export const SEND_TEST_FLAGS = { organization, discordApiUrl, telegramApiUrl, allowNetworks, denyNetworks };

function withTestAlert(command: Command): Command {
  const choice = (flags: string, description: string, choices: readonly string[]): Option =>
    new Option(flags, description).choices(choices);
  return withTarget(command)
    .addOption(filesOption().makeOptionMandatory(false))
    .option('--destination <name>', 'only this destination: its name, its kind or its number from 0')
    .addOption(choice('--module <module>', 'module of the sample or of --event (default: cert)', MODULE_NAMES))
    .option('--event <file>', 'JSON of one or more events in place of the sample, or - for standard input')
    .addOption(
      choice('--format <format>', 'read --event as a Receiver of this format would', [
        'json',
        'cloudevents',
        'alertmanager',
        'poracle',
      ]),
    )
    .addOption(
      choice('--as <form>', 'what to make of the events', ['alert', 'resolved', 'batch', 'summary']).default('alert'),
    )
    .addOption(choice('--severity <severity>', "the rule's severity", SEVERITIES).default('high'))
    .option('--rule <name>', "the rule's name", 'test')
    .option('--id <id>', "the DTS id, as a subscription's template<id> would name it")
    .addOption(outputOption());
}

export function addMessageCommands(program: Command): void {
  const render = withTestAlert(program.command('render'))
    .description('show the messages that an alert would become, and send nothing')
    .argument('[template]', 'name of an AlertTemplate; with neither this nor -f, the built-in messages')
    .option('--dts <file...>', "DTS files, partials, tables and includes to use in place of the template's messages")
    .addOption(
      new Option('--platform <platform>', "this platform, in place of the template's destinations").choices([
        'discord',
        'telegram',
        'email',
        'webhook',
      ]),
    )
    .action(async (name: string | undefined, options: RenderOptions) =>
      (await import('../actions/render.ts')).render(name, options),
    );
  withExamples(
    withFlags(render, { organization }),
    'belfry render --module rdap --platform email',
    'belfry render oncall -f manifests/ --as summary',
    'belfry scan example.com -o json | belfry render oncall -n payments --event -',
    'belfry render --dts dts.json partials.json --event raid.json --format poracle -o json',
  );

  const sendTest = withTestAlert(program.command('send-test'))
    .description("send a test alert to an AlertTemplate's destinations, from this machine and past the queue")
    .argument('[template]', 'name of the AlertTemplate; may be left out if -f holds only one')
    .option(
      '--channel <channel>',
      'for an autocreate destination: the id of a channel or thread, or with --state its name',
    )
    .option('--ping', "ping the destination's mentions, which a test otherwise does not")
    .action(async (name: string | undefined, options: SendTestOptions) =>
      (await import('../actions/send-test.ts')).sendTest(name, options),
    );
  withExamples(
    withFlags(sendTest, SEND_TEST_FLAGS),
    'belfry send-test oncall -n payments',
    'belfry send-test oncall -f manifests/ --destination email --severity critical',
    'belfry send-test oncall -f manifests/ --state .belfry --channel payments-alerts',
  );
}
