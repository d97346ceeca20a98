const ERRORS: Record<number, [status: number, message: string]> = {
  10003: [404, 'Unknown Channel'],
  10004: [404, 'Unknown Guild'],
  10007: [404, 'Unknown Member'],
  10008: [404, 'Unknown Message'],
  10009: [404, 'Unknown Overwrite'],
  10011: [404, 'Unknown Role'],
  10015: [404, 'Unknown Webhook'],
  10062: [404, 'Unknown interaction'],
  10063: [404, 'Unknown application command'],
  20031: [400, 'The name contains words that are not allowed'],
  30003: [400, 'Maximum number of pins reached'],
  30005: [400, 'Maximum number of guild roles reached'],
  30007: [400, 'Maximum number of webhooks reached'],
  30013: [400, 'Maximum number of guild channels reached'],
  30032: [400, 'Maximum number of application commands reached'],
  30033: [400, 'Maximum number of thread participants reached'],
  30034: [400, 'Maximum number of daily application command creates reached'],
  30058: [400, 'Maximum number of webhooks per guild reached'],
  30060: [400, 'Maximum number of channel permission overwrites reached'],
  40009: [400, 'Only one channel can have a parent_id modified at a time'],
  40060: [400, 'Interaction has already been acknowledged'],
  50001: [403, 'Missing Access'],
  50005: [403, 'Cannot edit a message authored by another user'],
  50006: [400, 'Cannot send an empty message'],
  50008: [400, 'Cannot send messages in a non-text channel'],
  50013: [403, 'Missing Permissions'],
  50024: [400, 'Cannot execute action on this channel type'],
  50027: [401, 'Invalid Webhook Token'],
  50028: [400, 'Invalid Role'],
  50035: [400, 'Invalid Form Body'],
  50083: [400, 'Thread is archived'],
  50109: [400, 'The request body contains invalid JSON.'],
  130000: [503, 'API resource is currently overloaded. Try again a little later'],
  160005: [403, 'Thread is locked'],
  160006: [400, 'Maximum number of active threads reached'],
};

export class ApiError extends Error {
  readonly status: number;
  readonly body: object;

  constructor(status: number, body: { message: string; code: number; errors?: object }) {
    super(JSON.stringify(body));
    this.status = status;
    this.body = body;
  }
}

export function apiError(code: number, errors?: object) {
  const [status, message] = ERRORS[code] ?? [400, 'Bad Request'];
  return new ApiError(status, { message, code, errors });
}

export function refuse(code: number): never {
  throw apiError(code);
}

/** Refuses with 50035 if there are problems. Each is `dotted.path: text`. */
export function refuseInvalid(problems: (string | false | undefined)[]) {
  const errors: any = {};
  for (const problem of problems) {
    if (!problem) continue;
    const [, path = '', message] = /^([^:]*): (.*)$/s.exec(problem) ?? [];
    const leaf = path.split('.').reduce((node, step) => (node[step] ??= {}), errors);
    (leaf._errors ??= []).push({ code: 'BASE_TYPE_INVALID', message });
  }
  if (Object.keys(errors).length > 0) throw apiError(50035, errors);
}

export function badLength(path: string, value: unknown, min: number, max: number) {
  const length = typeof value === 'string' ? [...value.trim()].length : -1;
  return (length < min || length > max) && `${path}: Must be between ${min} and ${max} in length.`;
}
