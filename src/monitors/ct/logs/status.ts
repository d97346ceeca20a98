import { readCursors, readTailHealth } from '../../../store/ct-cursors.ts';
import type { Database } from '../../../store/schema.ts';
import type { Log } from './list.ts';

export interface LogStatus extends Log {
  /** These three are absent for a log that has never been tailed. */
  treeSize?: number;
  lagEntries?: number;
  caughtUpAt?: number;
  error?: string;
}

/** The logs with how far each has been read. Works on any replica. */
export async function withProgress(db: Database, logs: readonly Log[]): Promise<LogStatus[]> {
  const [cursors, { errors }] = await Promise.all([readCursors(db), readTailHealth(db)]);
  return logs.map((log) => {
    const cursor = cursors.get(log.id);
    const lagEntries = cursor && cursor.treeSize - cursor.read.size;
    return { ...log, treeSize: cursor?.treeSize, lagEntries, caughtUpAt: cursor?.caughtUpAt, error: errors[log.id] };
  });
}
