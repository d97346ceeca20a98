import { PermanentError } from '../../base/errors.ts';
import { mountApi } from '../../http/api/mount.ts';
import type { ApiServices } from '../../http/api/route.ts';
import { serveDashboard } from '../../http/dashboard.ts';
import { loadLogList } from '../../monitors/ct/logs/list.ts';
import type { Operator } from '../feature.ts';
import type { AlertService } from './alerts.ts';
import type { AutocreateService } from './autocreate.ts';

export async function installApi(
  operator: Operator,
  { alerts, autocreate }: { alerts: AlertService; autocreate: AutocreateService },
): Promise<void> {
  const { server, settings, catalog, store, clock, log, operatorNamespace, reviewAccess } = operator;
  if (reviewAccess && settings.apiToken !== undefined)
    throw new PermanentError('BadFlag', '--api-token: on a cluster callers bring Kubernetes tokens; remove it');
  const services: ApiServices = {
    ...{ catalog, store, clock, operatorNamespace, autocreate, organization: settings.organization },
    referencesIn: (namespace) => operator.referencesIn(namespace),
    recentEvents: (namespace, module) => alerts.recentEvents(namespace, module),
    buffers: (namespace) => alerts.summaries.buffers(namespace),
    ctLogs: () => loadLogList(operator, settings.ctLogListUrl),
  };
  const login = { catalog, clock, log, reviewAccess, token: settings.apiToken, listenHost: settings.listen.host };
  await mountApi(server, services, login);
  serveDashboard(server);
}
