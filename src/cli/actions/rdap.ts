import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { RDAP_OBJECT_TYPES, RIRS } from '../../api/kinds/rdap-monitor.ts';
import { systemClock as clock } from '../../base/clock.ts';
import { PermanentError } from '../../base/errors.ts';
import { plural } from '../../base/text.ts';
import { Bootstrap, type BootstrapCache } from '../../monitors/rdap/bootstrap.ts';
import { RdapClient, type Lookup } from '../../monitors/rdap/client.ts';
import type { Contact } from '../../monitors/rdap/contacts.ts';
import { contactsByRole, flatLookup } from '../../monitors/rdap/flat.ts';
import { Pacer } from '../../monitors/rdap/pacer.ts';
import { labelOf, parseQuery, serverProblem } from '../../monitors/rdap/query.ts';
import { daysUntil, type RdapRecord } from '../../monitors/rdap/record.ts';
import { unrestrictedGuard } from '../../net/guard.ts';
import { HttpClient } from '../../net/http.ts';
import { domainsFlags } from '../../operator/flags/domains.ts';
import { oneOf, optional } from '../../operator/flags/flag.ts';
import { parseFlags } from '../../operator/settings.ts';
import type { OutputOptions } from '../options.ts';
import { formatTable, paint, plain, print, printJson, withProgress } from '../output.ts';

export interface RdapOptions extends OutputOptions {
  type?: string;
  server?: string;
  rir?: string;
  raw?: boolean;
  rawRelated?: boolean;
  followRelated: boolean;
  overrides: boolean;
  allowHttp?: boolean;
  allowWeakTls?: boolean;
  rdapBootstrapUrl?: string;
}

const FLAGS = {
  rdapBootstrapUrl: domainsFlags.rdapBootstrapUrl,
  rdapRate: domainsFlags.rdapRate,
  type: optional('type', '', oneOf(...RDAP_OBJECT_TYPES)),
  rir: optional('name', '', oneOf(...RIRS)),
  server: optional('url', '', (text) => {
    const problem = serverProblem(text);
    if (problem) throw new RangeError(problem);
    return text;
  }),
};

/** A copy that cannot be read or written costs only a download. */
function userCache(): BootstrapCache {
  const folder = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'belfry');
  const pathOf = (file: string): string => join(folder, `rdap-${file}.json`);
  return {
    read: (file) =>
      readFile(pathOf(file), 'utf8')
        .then((text): unknown => JSON.parse(text))
        .catch(() => undefined),
    write: (file, content) =>
      mkdir(folder, { recursive: true })
        .then(() => writeFile(pathOf(file), JSON.stringify(content)))
        .catch(() => undefined),
  };
}

function contactLine({ name, organization, email, phone, handle, redacted }: Contact): string {
  const shown = [...new Set([name, organization, email, phone])].filter(Boolean).join(', ');
  return [shown, handle && `[${handle}]`, redacted.length > 0 && '(redacted)'].filter(Boolean).join(' ');
}

function expiryLine(date: string | null): string {
  if (date === null) return '';
  const days = daysUntil(date, clock.now());
  return `${date} (${days < 0 ? 'expired' : `in ${plural(days, 'day')}`})`;
}

function formatRecord(record: RdapRecord): string {
  const isDomain = record.type === 'domain';
  const contacts = [...contactsByRole(record)].map(([role, all]): [string, string[]] => [
    role.replace(/^./, (first) => first.toUpperCase()),
    all.map(contactLine),
  ]);
  const fields: [string, string[]][] = [
    ['Name', [...new Set([record.name, record.unicodeName])]],
    ['Handle', [record.handle]],
    ['Range', [record.network, [...new Set(record.asRange)].map((number) => `AS${number}`).join(' - ')]],
    ['Country', [record.country]],
    ['Contact', record.self ? [contactLine(record.self)] : []],
    ['Registered', [record.registeredAt ?? '']],
    ['Changed', [record.changedAt ?? '']],
    ['Expires', [expiryLine(record.expiresAt ?? record.registrarExpiresAt) || (isDomain ? 'not published' : '')]],
    ['Status', record.status],
    ['Name servers', record.nameservers],
    ['DNSSEC', isDomain ? [record.dnssec ? 'signed' : 'unsigned'] : []],
    ...contacts,
    ['Description', record.description],
    ['Conformance', [record.conformance.join(', ')]],
    ['Source', [record.url]],
  ];
  return formatTable(
    fields.flatMap(([label, values]) =>
      values.filter(Boolean).map((value, index) => [index === 0 ? paint('bold', plain(label)) : '', plain(value)]),
    ),
  );
}

function show(lookup: Lookup, options: RdapOptions): void {
  const { registry, related, relatedError } = lookup;
  if (options.rawRelated) {
    if (!related) throw new PermanentError('NoReferral', relatedError ?? 'the registry refers to no registrar');
    printJson(related.raw);
  } else if (options.raw) {
    printJson(registry.raw);
  } else if (options.output === 'json') {
    printJson(flatLookup(lookup, clock.now()));
  } else {
    print(formatRecord(registry.record));
    if (related) print(`\n${paint('underline', 'From the registrar')}\n${formatRecord(related.record)}`);
    if (relatedError) print(`\nThe registrar's answer is missing: ${plain(relatedError)}`);
  }
}

export async function rdap(typed: string, options: RdapOptions): Promise<void> {
  const { type, rir, server, rdapBootstrapUrl, rdapRate } = parseFlags(FLAGS, options);
  const { overrides, allowHttp = false, allowWeakTls = false } = options;
  const followRelated = options.followRelated && !options.raw;
  const query = await parseQuery(typed, type);
  const http = new HttpClient(unrestrictedGuard(), clock);
  const bootstrap = new Bootstrap({ baseUrl: rdapBootstrapUrl, http, clock, cache: userCache() });
  const client = new RdapClient({ http, clock, bootstrap, pacer: new Pacer(clock, rdapRate) });
  try {
    const lookup = await withProgress((progress) => {
      progress(`Looking up ${labelOf(query)}…`);
      return client.lookup(query, { server, rir, overrides, followRelated, allowHttp, allowWeakTls });
    });
    show(lookup, options);
  } finally {
    await http.close();
  }
}
