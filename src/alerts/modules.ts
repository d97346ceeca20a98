import type { EventModule, ModuleName } from '../api/event.ts';
import { ctModule } from '../monitors/ct/module.ts';
import { dnsModule } from '../monitors/dns/module.ts';
import { rdapModule } from '../monitors/rdap/module.ts';
import { certModule } from '../monitors/tls/module.ts';
import { eventModule } from '../receivers/module.ts';

export const MODULES: Readonly<Record<ModuleName, EventModule>> = {
  cert: certModule,
  rdap: rdapModule,
  dns: dnsModule,
  ct: ctModule,
  event: eventModule,
};

/** The kind whose stored looks hold the current states of each module. */
export const MONITOR_KINDS: Readonly<Partial<Record<ModuleName, string>>> = {
  cert: 'CertMonitor',
  rdap: 'RdapMonitor',
  dns: 'DnsMonitor',
  ct: 'CtMonitor',
};
