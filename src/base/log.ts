import { pino, type DestinationStream, type Logger } from 'pino';
import { BelfryError, messageOf, reasonOf } from './errors.ts';
import { redact } from './redact.ts';

export type { Logger };

// Libraries hang requests, tokens included, on their errors, so only these fields are logged.
function serializeError(error: unknown): object {
  const isUnexpected = error instanceof Error && !(error instanceof BelfryError);
  return {
    reason: reasonOf(error),
    message: messageOf(error),
    stack: isUnexpected ? redact(error.stack ?? '') : undefined,
  };
}

/** JSON lines on stderr. Log constant messages with the data in fields, and errors as `err`. */
export function createLogger(level: string, destination: DestinationStream = process.stderr): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: serializeError },
    },
    destination,
  );
}
