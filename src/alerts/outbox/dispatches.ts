// From rows of the outbox to what a destination is handed.
import type { Alert } from '../../api/event.ts';
import type { Dispatch } from '../../messages/dispatch.ts';
import { alertOf, readAlerts, type AlertRow } from '../../store/alerts/alerts.ts';
import { optionsOf, readDeliveries, type DeliveryRow } from '../../store/alerts/deliveries.ts';
import { MODULES } from '../modules.ts';
import type { Template } from '../router.ts';
import type { AlertServices } from '../services.ts';

/** Takes one digest, or any number of single alerts. */
export async function dispatchesOf(
  { store, router }: AlertServices,
  template: Template,
  rows: readonly DeliveryRow[],
): Promise<Dispatch[]> {
  const [head] = rows;
  const digest = head && optionsOf(head).digest;
  const members = head && digest ? await readDeliveries(store.db, 'digest_id', [head.id]) : rows;
  const stored = await readAlerts(
    store.db,
    members.map(({ alert_id }) => alert_id),
  );
  const located = (row: AlertRow): Alert => {
    const alert = alertOf(row);
    return { ...alert, event: router.withFences(template, alert.event) };
  };

  if (head && digest) {
    const alerts = members.flatMap(({ alert_id }) => stored.get(alert_id ?? 0) ?? []).map(located);
    return [{ ...digest, key: head.key, templateId: optionsOf(head).templateId, alerts }];
  }
  return rows.flatMap((row): Dispatch[] => {
    const found = stored.get(row.alert_id ?? 0);
    if (!found) return [];
    const queued = { key: row.key, templateId: optionsOf(row).templateId };
    const alert = located(found);
    if (found.state !== 'report') return [{ ...queued, kind: 'alert', alert }];
    const { event } = alert;
    return [{ ...queued, kind: 'report', time: event.time, notice: MODULES.event.describe(event), data: event.data }];
  });
}
