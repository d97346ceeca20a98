import { onTestFinished } from 'vitest';
import { destination as schema } from '../../src/api/destinations.ts';
import { messages as messagesSchema } from '../../src/api/messages.ts';
import { parseWith } from '../../src/api/parse.ts';
import type { RawObject } from '../../src/api/resource.ts';
import { systemClock as clock } from '../../src/base/clock.ts';
import { createCourier } from '../../src/destinations/courier.ts';
import type { Progress, Route } from '../../src/destinations/destination.ts';
import type { DiscordService } from '../../src/discord/client.ts';
import { createDiscord } from '../../src/discord/service.ts';
import type { Dispatch } from '../../src/messages/dispatch.ts';
import { HttpClient } from '../../src/net/http.ts';
import { References } from '../../src/runtime/references.ts';
import type { Target } from '../../src/store/targets.ts';
import { dispatchOf } from '../messages/support.ts';
import { loopbackGuard } from '../support/scratch.ts';

const NOWHERE = 'http://127.0.0.1:9';

/** Secrets and ConfigMaps by name. A test may change them at any time. */
export type Data = Record<string, Record<string, string | Buffer>>;

export function referencesTo(data: Data = {}, objects: RawObject[] = []) {
  const source = {
    get: (_type: unknown, key: { name: string }) => objects.find(({ metadata }) => metadata.name === key.name),
    list: () => objects,
    readData: async (_type: unknown, { name }: { name: string }) =>
      data[name] && Object.fromEntries(Object.entries(data[name]).map(([key, text]) => [key, Buffer.from(text)])),
  };
  return new References(source, 'payments');
}

interface Setting {
  data?: Data;
  objects?: RawObject[];
  messages?: object;
  target?: Target;
  discord?: DiscordService;
  telegramApiUrl?: string;
  guard?: ReturnType<typeof loopbackGuard>;
}

/** Delivers to one destination as the outbox would, keeping the progress of a failed attempt for the next. */
export function courierTo(destination: object, setting: Setting = {}) {
  const { guard = loopbackGuard({ 'mail.test': ['127.0.0.1'] }), telegramApiUrl = NOWHERE, target } = setting;
  const { discord = createDiscord({ apiUrl: NOWHERE, clock }) } = setting;
  const http = new HttpClient(guard, clock, {});
  onTestFinished(() => http.close());
  const courier = createCourier({
    http,
    guard,
    clock,
    discord,
    settings: { organization: 'Acme Corp', telegramApiUrl },
  });
  const route: Route = {
    destination: parseWith(schema, destination),
    messages: setting.messages && parseWith(messagesSchema, setting.messages),
    references: referencesTo(setting.data, setting.objects),
    target,
  };
  const stopper = new AbortController();
  const { signal } = stopper;
  let progress: Progress | undefined;
  return {
    abort: () => stopper.abort(),
    pack: (queued: Dispatch[]) => courier.pack(route, queued),
    remove: (ids: string[]) => courier.remove(route, ids, signal),
    async send(dispatches: Dispatch[] = [dispatchOf()]) {
      const onProgress = async (reported: Progress) => void (progress = reported);
      const receipt = await courier.send(route, { dispatches, progress, onProgress, signal });
      progress = undefined;
      return receipt;
    },
  };
}
