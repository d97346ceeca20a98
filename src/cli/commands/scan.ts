import { Option, type Command } from 'commander';
import { IP_FAMILIES, STARTTLS_CHOICES } from '../../api/tls.ts';
import type { ScanOptions } from '../actions/scan.ts';
import { outputOption, withExamples } from '../options.ts';

export function addScanCommand(program: Command): void {
  const scan = program
    .command('scan')
    .description("scan a server's certificate, versions, suites and groups, as a CertMonitor would")
    .argument('<host[:port]>', 'the name that the certificate must be valid for; port 443 unless given')
    .option(
      '--ip <address>',
      'scan this address instead of resolving the name; may be repeated',
      (ip, ips?: string[]) => [...(ips ?? []), ...ip.split(',')],
    )
    .addOption(
      new Option('--ip-family <family>', 'which addresses of the name to scan').choices(IP_FAMILIES).default('any'),
    )
    .addOption(
      new Option('--starttls <protocol>', 'protocol to speak before TLS; chosen by the port unless given').choices(
        STARTTLS_CHOICES,
      ),
    )
    .option('--ca <file>', 'certificates to trust, as PEM or DER, in place of the public roots')
    .option('--no-deep', 'make one plain handshake, and list no versions, suites or groups')
    .option('--timeout <duration>', 'how long one connection may take', '10s')
    .option(
      '--strict',
      'exit 1 for an expired, expiring, untrusted or mismatched certificate, not only for a failed scan',
    )
    .addOption(outputOption())
    .action(async (server: string, options: ScanOptions) => (await import('../actions/scan.ts')).scan(server, options));
  withExamples(
    scan,
    'belfry scan example.com',
    'belfry scan mail.example.com:587',
    'belfry scan api.internal:8443 --ip 10.0.0.7 --ca ca.pem',
    "belfry scan example.com -o json | belfry rule test --module cert --condition 'validity_days < 30' --event -",
  );
}
