import type { Destination } from '../api/destinations.ts';
import type { BelfryEvent, Severity } from '../api/event.ts';
import type { AlertTemplateResource, AlertTemplateSpec } from '../api/kinds/alert-template.ts';
import { keyOf, type ObjectKey } from '../api/resource.ts';
import { durationMs } from '../base/duration.ts';
import { identify, type DestinationIdentity } from '../destinations/identity.ts';
import type { Recipient } from '../store/alerts/deliveries.ts';
import type { Lane } from '../store/alerts/queues.ts';
import type { Target } from '../store/targets.ts';
import type { Audience } from './subscriptions/audience.ts';

/** Stands in for the template's own while that is missing. */
const DEFAULT_DEDUP_WINDOW_MS = durationMs('24h');

interface Outlet extends DestinationIdentity {
  destination: Destination;
}

export interface Template extends ObjectKey {
  generation: number;
  spec: AlertTemplateSpec;
  dedupWindowMs: number;
  batch: Recipient['batch'];
  outlets: ReadonlyMap<string, Outlet>;
}

export interface Routable {
  template: ObjectKey;
  event: BelfryEvent;
  severity: Severity;
  /** The rule's SummarySchedule. */
  schedule?: string;
  /** Set for a report, which is a digest already. */
  isImmediate?: boolean;
}

/** Where a lane leads today. One that is `gone` was edited away; one that is `waiting` may yet come back. */
export type Whereabouts =
  | { state: 'found'; template: Template; outlet: Outlet; target?: Target }
  | { state: 'waiting'; reason: string }
  | { state: 'gone' };

export function templateOf({ namespace, template }: Lane): ObjectKey {
  return { namespace, name: template };
}

/** Knows the AlertTemplates, and so who should hear of an alert and in which way. */
export class Router {
  readonly #templates = new Map<string, Template>();
  readonly #audiences: { get(rule: ObjectKey): Audience | undefined };

  constructor(audiences: { get(rule: ObjectKey): Audience | undefined }) {
    this.#audiences = audiences;
  }

  set({ namespace, name }: ObjectKey, resource: AlertTemplateResource | undefined): void {
    const key = keyOf({ namespace, name });
    if (!resource || resource.spec.suspend) {
      this.#templates.delete(key);
      return;
    }
    const { spec, metadata } = resource;
    const outlets = spec.destinations.map((destination) => ({ ...identify(destination), destination }));
    const batch = { intervalMs: durationMs(spec.batchInterval), maxSize: spec.maxBatchSize };
    this.#templates.set(key, {
      namespace,
      name,
      spec,
      generation: metadata.generation ?? 1,
      dedupWindowMs: durationMs(spec.dedupWindow),
      batch: spec.frequency === 'batch' ? batch : undefined,
      outlets: new Map(outlets.map((outlet) => [outlet.id, outlet])),
    });
  }

  get(key: ObjectKey): Template | undefined {
    return this.#templates.get(keyOf(key));
  }

  list(): Template[] {
    return [...this.#templates.values()];
  }

  dedupWindowMs(key: ObjectKey): number {
    return this.get(key)?.dedupWindowMs ?? DEFAULT_DEDUP_WINDOW_MS;
  }

  audienceOf({ namespace }: ObjectKey, { autocreate }: Destination): Audience | undefined {
    return autocreate && this.#audiences.get({ namespace, name: autocreate.ruleRef.name });
  }

  /** Adds to the event's areas the fences that hold it, of every AutocreateRule that the template delivers to. */
  withFences(template: Template, event: BelfryEvent): BelfryEvent {
    const { position } = event;
    if (!position) return event;
    const fences = template.spec.destinations.flatMap(
      (each) => this.audienceOf(template, each)?.fencesAt(position) ?? [],
    );
    return { ...event, areas: [...new Set([...event.areas, ...fences])] };
  }

  /** Whatever cannot be known yet, the template or a rule's channels, is one recipient of the kind `hold`. */
  recipientsOf(alert: Routable): Recipient[] {
    const { namespace, name } = alert.template;
    const template = this.get(alert.template);
    if (!template) return [{ namespace, template: name, destination: '', target: '', label: name, kind: 'hold' }];

    const recipients: Recipient[] = [];
    const add = (destination: string, target: string, label: string, schedule: string | undefined): Recipient => {
      const recipient: Recipient = { namespace, template: name, destination, target, label, kind: 'send' };
      if (schedule && !alert.isImmediate) Object.assign(recipient, { kind: 'buffer', schedule });
      else if (template.batch && !alert.isImmediate) Object.assign(recipient, { kind: 'batch', batch: template.batch });
      recipients.push(recipient);
      return recipient;
    };
    for (const { id, label, destination } of template.outlets.values()) {
      const audience = this.audienceOf(template, destination);
      if (!destination.autocreate) add(id, '', label, alert.schedule);
      else if (!audience)
        recipients.push({ namespace, template: name, destination: id, target: '', label, kind: 'hold' });
      const subscribers = audience?.subscribersOf(this.withFences(template, alert.event), alert.severity) ?? [];
      for (const { target, subscription } of subscribers) {
        const { summary, templateId, clean } = subscription;
        const schedule = (summary ? destination.autocreate?.summaryRef?.name : undefined) ?? alert.schedule;
        const recipient = add(id, target.channelId, `${label} #${target.name}`, schedule);
        if (templateId !== undefined || clean) recipient.options = { templateId, clean };
      }
    }
    return recipients;
  }

  locate(lane: Lane): Whereabouts {
    const template = this.get(templateOf(lane));
    if (!template)
      return { state: 'waiting', reason: `AlertTemplate "${lane.template}" is missing, invalid or suspended` };
    const outlet = template.outlets.get(lane.destination);
    if (!outlet) return { state: 'gone' };
    const { autocreate } = outlet.destination;
    if (!autocreate) return lane.target ? { state: 'gone' } : { state: 'found', template, outlet };
    const audience = this.audienceOf(template, outlet.destination);
    if (!audience)
      return { state: 'waiting', reason: `AutocreateRule "${autocreate.ruleRef.name}" has no channels yet` };
    const target = audience.target(lane.target);
    return target ? { state: 'found', template, outlet, target } : { state: 'gone' };
  }
}
