import { PermanentError } from '../../base/errors.ts';
import type { DiscordClient, DiscordRequest } from '../../discord/client.ts';
import { DiscordOutage, DiscordRefusal } from '../../discord/errors.ts';
import type { Overwrite } from '../../discord/permissions.ts';
import type { Guild, LiveWebhook } from '../guild.ts';
import type { ChannelRecord } from '../inventory.ts';
import type { Ledger } from '../ledger.ts';
import { isPending } from '../plan/types.ts';

/** After so many calls in a row have failed, the rest would too, and Discord bans those who keep trying. */
const MAX_FAILURES_IN_A_ROW = 10;

export interface Failure {
  /** What it concerns, in words. */
  subject: string;
  error: unknown;
}

/** How a plan fared. Both are keyed by the parts of the plan. */
export interface Progress {
  readonly ids: ReadonlyMap<object, string>;
  readonly failures: ReadonlyMap<object, Failure>;
}

export interface WorksiteOptions {
  client: DiscordClient;
  ledger: Ledger;
  guild: Guild;
  /** For the guild's audit log. */
  reason: string;
  webhookName: string;
  correctDrift: boolean;
  /** Whether new targets are to be handed to a PoracleNG. */
  enrols: boolean;
  signal: AbortSignal;
  onFirstWrite?: () => Promise<void>;
}

/** What the steps of one sync share: the way to Discord, the ledger, and what has been made or has failed so far. */
export class Worksite implements Progress {
  readonly ids = new Map<object, string>();
  readonly failures = new Map<object, Failure>();
  /** Made by this sync, with their tokens, which are never stored. */
  readonly newWebhooks = new Map<string, LiveWebhook>();
  readonly options: WorksiteOptions;
  readonly #resolved = new Map<string, string>();
  #announced: Promise<void> | undefined;
  #failuresInARow = 0;
  #fatal: Error | undefined;

  constructor(options: WorksiteOptions) {
    this.options = options;
  }

  async call<Reply>(request: Omit<DiscordRequest<Reply>, 'signal' | 'reason'>): Promise<Reply> {
    const { client, reason, signal, onFirstWrite } = this.options;
    await (this.#announced ??= onFirstWrite?.());
    signal.throwIfAborted();
    if (this.#fatal) throw this.#fatal;
    try {
      const reply = await client.request({ ...request, reason, signal });
      this.#failuresInARow = 0;
      return reply;
    } catch (error) {
      const isSystemic = error instanceof DiscordOutage || (error instanceof DiscordRefusal && error.status === 403);
      if (isSystemic && ++this.#failuresInARow >= MAX_FAILURES_IN_A_ROW) this.#fatal = error;
      throw error;
    }
  }

  /** Notes a failure instead of throwing it, so that one bad item stops no other. Resolves to whether all went well. */
  async attempt(part: object, subject: string, work: () => Promise<void>): Promise<boolean> {
    if (this.options.signal.aborted) return false;
    try {
      await work();
      return true;
    } catch (error) {
      this.failures.set(part, { subject, error });
      return false;
    }
  }

  made(part: { id: string }, id: string): void {
    this.ids.set(part, id);
    this.#resolved.set(part.id, id);
  }

  /** The real id of a role or category, unless it could not be made. */
  resolve(id: string): string | undefined {
    return isPending(id) ? this.#resolved.get(id) : id;
  }

  /** Without the roles that could not be made. */
  resolveOverwrites(overwrites: readonly Overwrite[]): Overwrite[] {
    return overwrites.flatMap((overwrite) => {
      const id = this.resolve(overwrite.id);
      return id === undefined ? [] : { ...overwrite, id };
    });
  }

  lacksRole(overwrites: readonly Overwrite[] = []): boolean {
    return overwrites.some(({ id }) => this.resolve(id) === undefined);
  }

  amend(channelId: string, change: (record: ChannelRecord) => Partial<ChannelRecord>): Promise<void> {
    const record = this.options.ledger.get(channelId);
    if (record?.kind !== 'channel') throw new Error(`channel ${channelId} has no record`);
    return this.options.ledger.save({ ...record, ...change(record) });
  }
}

export function blocked(message: string): Error {
  return new PermanentError('SyncIncomplete', message);
}
