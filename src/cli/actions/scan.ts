import { setMaxListeners } from 'node:events';
import { readFile, stat } from 'node:fs/promises';
import { isIP } from 'node:net';
import { CertMonitor } from '../../api/kinds/cert-monitor.ts';
import { parseWith } from '../../api/parse.ts';
import type { IpFamily, Starttls } from '../../api/tls.ts';
import { systemClock } from '../../base/clock.ts';
import { InvalidSpecError, messageOf, PermanentError } from '../../base/errors.ts';
import { readTextFile } from '../../base/files.ts';
import { certificateTroubles } from '../../monitors/tls/diagnosis.ts';
import { planOf, type Plan } from '../../monitors/tls/plan.ts';
import { Scanner } from '../../monitors/tls/scanner.ts';
import { readCertificate, type Certificate } from '../../monitors/tls/x509/certificate.ts';
import { parsePem, TrustStore } from '../../monitors/tls/x509/trust.ts';
import { unrestrictedGuard } from '../../net/guard.ts';
import type { OutputOptions } from '../options.ts';
import { EXIT, print, printJson, withProgress } from '../output.ts';
import { formatScan } from './scan-report.ts';

const LIMITS = { overall: 1024, perHost: 8, deepScans: 128 };
const MAX_DER_BYTES = 64 * 1024;
const URL_PORTS = new Map(
  Object.entries({
    smtps: 465,
    ldaps: 636,
    imaps: 993,
    pop3s: 995,
    smtp: 25,
    ldap: 389,
    postgres: 5432,
    postgresql: 5432,
    mysql: 3306,
  }),
);

/** What each field of a monitor is called on the command line. */
const ARGUMENTS: Readonly<Record<string, string>> = {
  port: 'the port',
  targets: '--ip',
  timeout: '--timeout',
};

export interface ScanOptions extends OutputOptions {
  ip?: string[];
  ipFamily: IpFamily;
  starttls?: Starttls;
  ca?: string;
  deep: boolean;
  timeout: string;
  strict?: boolean;
}

/** Takes HOST, HOST:PORT, [IPV6]:PORT, and a URL as it was pasted. */
function splitServer(server: string): { commonName: string; port?: number } {
  const [, scheme = '', authority = server] = /^([a-z0-9]+):\/\/(?:[^/@]*@)?([^/?#]*)/i.exec(server) ?? [];
  const [, commonName = authority, port = URL_PORTS.get(scheme.toLowerCase())?.toString()] = isIP(authority)
    ? []
    : (/^(.*):([^\]]*)$/.exec(authority) ?? []);
  return { commonName, port: port === undefined ? undefined : /^\d+$/.test(port) ? Number(port) : 0 };
}

function planFor(server: string, { ip, ipFamily, starttls, deep, timeout }: ScanOptions): Plan {
  try {
    const spec = { ...splitServer(server), targets: ip, starttls, deepScan: deep, timeout };
    if (spec.port === 0 || (spec.port ?? 0) > 65_535)
      throw new InvalidSpecError([{ path: ['spec', 'port'], message: 'must be a number from 1 to 65535' }]);
    return planOf(parseWith(CertMonitor.spec, spec, ['spec']), ipFamily);
  } catch (cause) {
    if (!(cause instanceof InvalidSpecError)) throw cause;
    const lines = cause.problems.map(({ path, message }) => `${ARGUMENTS[String(path[1])] ?? 'the host'}: ${message}`);
    throw new PermanentError('BadFlag', lines.join('\n'), { cause });
  }
}

/** Windows exports a certificate as DER unless told otherwise. */
async function readDer(path: string): Promise<Certificate | undefined> {
  try {
    const file = await stat(path);
    return file.isFile() && file.size <= MAX_DER_BYTES ? readCertificate(await readFile(path)) : undefined;
  } catch {
    return undefined;
  }
}

async function readTrust(path: string): Promise<TrustStore> {
  const der = await readDer(path);
  if (der) return new TrustStore([der]);
  const text = await readTextFile(path);
  try {
    return new TrustStore(parsePem(text));
  } catch (cause) {
    throw new PermanentError('BadFlag', `--ca: ${path}: ${messageOf(cause)}`, { cause });
  }
}

export async function scan(server: string, options: ScanOptions): Promise<void> {
  const plan = {
    ...planFor(server, options),
    trust: options.ca === undefined ? undefined : await readTrust(options.ca),
  };
  const scanner = new Scanner({
    guard: unrestrictedGuard(),
    clock: systemClock,
    limits: LIMITS,
    environment: process.env,
  });
  const { signal } = new AbortController();
  setMaxListeners(0, signal);
  const { targets } = await withProgress((show) => {
    show(`scanning ${plan.host}…`);
    return scanner.scan(plan, { tenant: '', signal });
  });
  const events = targets.map(({ data }) => data);
  if (options.output === 'json') printJson(events);
  else print(targets.map(formatScan).join('\n\n'));
  if (events.some((data) => (options.strict ? certificateTroubles(data).length > 0 : data.has_error)))
    process.exitCode = EXIT.failed;
}
