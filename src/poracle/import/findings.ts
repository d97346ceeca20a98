import { messageOf } from '../../base/errors.ts';

/** What an import has to say. After an error the rest is still imported, but something is missing or invalid. */
export class Findings {
  readonly notes: string[] = [];
  readonly errors: string[] = [];

  /** Runs one part, so that its failure does not stop the others. */
  async attempt<T>(subject: string, work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      const message = messageOf(error);
      this.errors.push(message.startsWith(`${subject}:`) ? message : `${subject}: ${message}`);
      return undefined;
    }
  }
}

export interface SourceFile {
  path: string;
  text: string;
}
