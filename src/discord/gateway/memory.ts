// Discord resets a bot's token after 1000 identifies in a day, while resumes are free. So the session and the times
// of recent identifies are kept in the database, where a crash loop cannot lose them.
import { z } from 'zod';
import type { Store } from '../../store/schema.ts';
import { readSetting, writeSetting } from '../../store/settings.ts';

const HOUR_MS = 60 * 60_000;
export const MAX_IDENTIFIES_PER_HOUR = 20;
/** Discord's own rule. */
const IDENTIFY_SPACING_MS = 5000;

const session = z.object({ sessionId: z.string(), sequence: z.number(), resumeURL: z.url({ protocol: /^wss?$/ }) });
const memory = z
  .object({ session: session.optional(), identifiedAt: z.array(z.number()) })
  .catch(() => ({ identifiedAt: [] }));

export type Session = z.infer<typeof session>;
export type GatewayMemory = z.infer<typeof memory>;

const keyOf = (botId: string): string => `discord/gateway/${botId}`;

export async function readMemory(store: Store, botId: string): Promise<GatewayMemory> {
  return memory.parse(await readSetting(store.db, keyOf(botId)));
}

export function writeMemory(store: Store, botId: string, content: GatewayMemory): Promise<void> {
  return store.transaction((transaction) => writeSetting(transaction, keyOf(botId), content));
}

export function withIdentify(identifiedAt: readonly number[], now: number): number[] {
  return [...identifiedAt, now].slice(-MAX_IDENTIFIES_PER_HOUR);
}

export function identifyWaitMs(identifiedAt: readonly number[], now: number): number {
  // Never longer than the span itself, should the clock have been set back.
  const waitAfter = (time: number | undefined, spanMs: number): number =>
    time === undefined ? 0 : Math.min(spanMs, time + spanMs - now);
  return Math.max(
    0,
    waitAfter(identifiedAt.at(-1), IDENTIFY_SPACING_MS),
    waitAfter(identifiedAt.at(-MAX_IDENTIFIES_PER_HOUR), HOUR_MS),
  );
}
