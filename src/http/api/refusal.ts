/** Ends a request with a status code, and a message that names the fix. */
export class Refusal extends Error {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | number>>;

  constructor(status: number, message: string, headers: Refusal['headers'] = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

export function refuseWhile(waitMs: number, message: string): void {
  if (waitMs > 0) throw new Refusal(429, message, { 'retry-after': Math.ceil(waitMs / 1000) });
}
