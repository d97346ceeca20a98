const CREDENTIALS: readonly (readonly [RegExp, string])[] = [
  [/(webhooks(?:\/|%2F)\d+(?:\/|%2F))[\w.-]{16,}/gi, '$1[redacted]'],
  [/(\/bot)\d+:[\w-]+/g, '$1[redacted]'],
  [/(:\/\/)[^\s/@]{1,512}@/g, '$1[redacted]@'],
  [/\b(Bearer|Bot|Basic) [\w.+/=-]{20,}/g, '$1 [redacted]'],
  [/([?&](?:token|key|secret|password|api_?key|access_token)=)[^&\s"]+/gi, '$1[redacted]'],
];

/** A last line of defence for text from libraries. Our own messages never hold a credential to begin with. */
export function redact(text: string): string {
  return CREDENTIALS.reduce((clean, [pattern, replacement]) => clean.replace(pattern, replacement), text);
}
