import { dnsMonitorController } from '../../controllers/dns-monitor.ts';
import { rdapMonitorController } from '../../controllers/rdap-monitor.ts';
import { Bootstrap, type BootstrapCache } from '../../monitors/rdap/bootstrap.ts';
import { RdapClient } from '../../monitors/rdap/client.ts';
import { Pacer } from '../../monitors/rdap/pacer.ts';
import { DNS_PORT, DnsClient } from '../../net/dns.ts';
import { readSetting, writeSetting } from '../../store/settings.ts';
import type { MonitoringOperator } from '../feature.ts';

export function installDomains(operator: MonitoringOperator): void {
  const { settings, store, http, guard, clock } = operator;
  const cache: BootstrapCache = {
    read: (file) => readSetting(store.db, `rdap/bootstrap/${file}`),
    write: (file, content) => store.transaction((db) => writeSetting(db, `rdap/bootstrap/${file}`, content)),
  };
  const bootstrap = new Bootstrap({ baseUrl: settings.rdapBootstrapUrl, http, clock, cache });
  const rdap = new RdapClient({ http, clock, bootstrap, pacer: new Pacer(clock, settings.rdapRate) });
  operator.addController(rdapMonitorController(rdap, operator));

  const dns = new DnsClient(guard, clock, settings.dnsResolvers);
  operator.addController(dnsMonitorController({ ...operator, dns, port: DNS_PORT }));
}
