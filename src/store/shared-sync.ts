import { messageOf } from '../base/errors.ts';

/** Syncs a file for many writers. Each gets a sync that began after it asked, and those who ask during one share the next. */
export class SharedSync {
  readonly #sync: () => Promise<void>;
  #running: Promise<void> | undefined;
  #next: Promise<void> | undefined;
  #failure: Error | undefined;

  constructor(sync: () => Promise<void>) {
    this.#sync = sync;
  }

  /** After a failed sync the kernel may have dropped the pages, and a later success would prove nothing. So it stays. */
  get failure(): Error | undefined {
    return this.#failure;
  }

  request(): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure);
    if (!this.#running) return (this.#running = this.#run());
    return (this.#next ??= this.#running.then(() => {
      this.#next = undefined;
      return this.request();
    }));
  }

  async #run(): Promise<void> {
    try {
      await this.#sync();
    } catch (cause) {
      const message = `the database could not be synced to disk (${messageOf(cause)}); check the volume, and restart`;
      throw (this.#failure = new Error(message, { cause }));
    } finally {
      this.#running = undefined;
    }
  }
}
