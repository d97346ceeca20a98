// The {0}, {1}… of a template. Each is filled in one pass, so a value that looks like a placeholder stays text.

const PLACEHOLDER = /\{(\d{1,3})\}/g;
const COMMAND_WORD = /(?:"[^"]*"|[^\s"])+/g;

/** Whitespace splits, unless it is in double quotes. A value that is empty still takes its place. */
export function splitArguments(text: string): string[] {
  const words = text.replace(/\p{Cc}/gu, ' ').match(/(?:"[^"]*"?|[^\s"])+/g) ?? [''];
  return words.map((word) => word.replaceAll('"', '').trim());
}

/** How many arguments the text calls for. */
export function argumentsUsedBy(text: string): number {
  return Math.max(0, ...[...text.matchAll(PLACEHOLDER)].map(([, index]) => Number(index) + 1));
}

function argumentAt(args: readonly string[], index: string): string {
  const value = args[Number(index)];
  if (value !== undefined) return value;
  throw new RangeError(`the template uses {${index}}, but only {0} to {${args.length - 1}} have a value`);
}

export function fillText(text: string, args: readonly string[]): string {
  return text.replace(PLACEHOLDER, (_, index: string) => argumentAt(args, index)).trim();
}

/** `space` is what a space in a value becomes. */
export function fillName(text: string, args: readonly string[], space: '_' | ' '): string {
  const fill = (_: string, index: string): string => {
    const value = argumentAt(args, index);
    if (!value)
      throw new RangeError(`{${index}} is empty, and "${text}" needs it for a name; check the item and spec.params`);
    return value.replace(/\s/g, space);
  };
  return text.replace(PLACEHOLDER, fill).trim();
}

function fillWord(word: string, args: readonly string[]): string {
  const filled = word.replace(PLACEHOLDER, (_, index: string) => argumentAt(args, index).replaceAll('"', ''));
  if (filled === word) return word;
  // `level{1}` must stay a bare word, while a value of its own is always quoted.
  const isBare = !/^\{\d+\}$/.test(word) && !/[\s_|"]/.test(filled);
  return isBare ? filled : `"${filled.replaceAll('"', '')}"`;
}

/** In CEL, a value is a number or a string, and never code. */
function fillExpression(expression: string, args: readonly string[]): string {
  const escaped = (_: string, index: string): string => argumentAt(args, index).replace(/["'\\]/g, '\\$&');
  return expression.replace(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\{\d{1,3}\}/g, (part) => {
    const filled = part.replace(PLACEHOLDER, escaped);
    return part.startsWith('{') && !/^-?\d+(\.\d+)?$/.test(filled) ? `"${filled}"` : filled;
  });
}

/** Values are quoted, so that each stays one argument with its spaces and underscores. */
export function fillCommand(command: string, args: readonly string[]): string {
  if (!command.includes('{')) return command;
  const where = /where/i.test(command)
    ? [...command.matchAll(COMMAND_WORD)].find(([word]) => word.toLowerCase() === 'where')
    : undefined;
  const end = where?.index ?? command.length;
  const words = command.slice(0, end).replace(COMMAND_WORD, (word) => fillWord(word, args));
  return words + fillExpression(command.slice(end), args);
}
