export const MAX_JSON_CONTAINERS = 300_000;

/**
 * Whether a text may hold more objects and lists than is safe to parse. Each costs two bytes to send and some eighty
 * to hold, so a limit on size alone does not bound memory. Brackets within strings count too.
 */
export function hasTooManyContainers(text: string): boolean {
  if (text.length <= MAX_JSON_CONTAINERS) return false;
  let count = 0;
  for (const bracket of '{[') {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1))
      if (++count > MAX_JSON_CONTAINERS) return true;
  }
  return false;
}
