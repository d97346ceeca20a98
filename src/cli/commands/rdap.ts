import { Option, type Command } from 'commander';
import { domainsFlags } from '../../operator/flags/domains.ts';
import type { RdapOptions } from '../actions/rdap.ts';
import { outputOption, withExamples, withFlags } from '../options.ts';

export function addRdapCommand(program: Command): void {
  const command = program
    .command('rdap')
    .description('look up the registration of a domain, IP address, AS number or entity')
    .argument('<query>', 'a domain, an IP address or prefix, an AS number or a handle')
    .option('--type <type>', 'domain, ip, autnum or entity; unless set it is guessed, and a subdomain is cut short')
    .option('--server <url>', 'base URL of the RDAP server to ask, instead of the one that IANA lists')
    .addOption(new Option('--rir <name>', 'ask afrinic, apnic, arin, lacnic or ripe').conflicts('server'))
    .option('--raw', "print the registry's answer as it came")
    .addOption(new Option('--raw-related', "print the registrar's answer as it came").conflicts('raw'))
    .option('--no-follow-related', "do not ask the registrar's server")
    .option('--no-overrides', 'do not use the built-in servers for TLDs that IANA does not list')
    .option('--allow-http', 'accept servers without TLS; an http:// --server implies it')
    .option('--allow-weak-tls', 'accept old TLS versions and weak ciphers; the certificate is still verified')
    .addOption(outputOption())
    .action(async (query: string, options: RdapOptions) => (await import('../actions/rdap.ts')).rdap(query, options));
  withExamples(
    withFlags(command, { rdapBootstrapUrl: domainsFlags.rdapBootstrapUrl }),
    'belfry rdap example.com',
    'belfry rdap 192.0.2.0/24 -o json',
    'belfry rdap AS64496 --raw',
    'belfry rdap EXAMPLE-MNT --rir ripe',
  );
}
