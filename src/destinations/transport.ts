// What one kind of destination implements. A new kind is one file with one of these, and a line in the courier.
import type { Clock } from '../base/clock.ts';
import type { DiscordService } from '../discord/client.ts';
import type { RenderContext } from '../messages/context.ts';
import type { Dispatch } from '../messages/dispatch.ts';
import type { AddressGuard } from '../net/guard.ts';
import type { HttpClient } from '../net/http.ts';
import type { Delivery, Receipt } from './destination.ts';

export interface Services {
  http: HttpClient;
  guard: AddressGuard;
  clock: Clock;
  discord: DiscordService;
  settings: { organization: string; telegramApiUrl: string };
}

/** Bound to one route. Secrets are read at each attempt, so a rotated one applies at once. */
export interface Transport {
  /** Without it, dispatches go one at a time. */
  pack?(queued: readonly Dispatch[], context: RenderContext): number;
  send(delivery: Delivery, context: RenderContext): Promise<Receipt>;
  remove?(messageIds: readonly string[], signal: AbortSignal): Promise<void>;
}

/** Sends the parts that no earlier attempt did, in order. `sendOne` gives the new message's id, if it has one. */
export async function sendParts<Part>(
  parts: readonly Part[],
  { progress, onProgress }: Delivery,
  sendOne: (part: Part, index: number) => Promise<string | undefined>,
): Promise<string[]> {
  const messageIds = [...(progress?.messageIds ?? [])];
  for (const [index, part] of parts.entries()) {
    if (index < (progress?.partsSent ?? 0)) continue;
    const id = await sendOne(part, index);
    if (id !== undefined) messageIds.push(id);
    if (index < parts.length - 1) await onProgress?.({ partsSent: index + 1, messageIds: [...messageIds] });
  }
  return messageIds;
}
