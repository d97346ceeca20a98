import { receiverController } from '../../controllers/receiver.ts';
import { serveHooks } from '../../http/hooks.ts';
import type { MonitoringOperator } from '../feature.ts';

export async function installReceivers(operator: MonitoringOperator): Promise<void> {
  const { hookRequestsPerMinute: requestsPerMinute, hookEventsPerMinute: eventsPerMinute } = operator.settings;
  operator.addController(receiverController(operator.operatorNamespace));
  await serveHooks(operator.server, { ...operator, rates: { requestsPerMinute, eventsPerMinute } });
}
