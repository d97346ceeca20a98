import type { EventSink } from '../../api/event.ts';
import type { Operator } from '../feature.ts';
import type { DiscordService } from './discord.ts';

export interface AlertService {
  events: EventSink;
}

export function installAlerts(_operator: Operator, _discord: DiscordService): AlertService {
  return { events: { publish: () => Promise.resolve() } };
}
