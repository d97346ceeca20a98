import { compileCondition, ConditionError } from '../../alerts/cel/condition.ts';
import { Variables } from '../../alerts/cel/variables.ts';
import { MODULES } from '../../alerts/modules.ts';
import { MODULE_NAMES, type ModuleName } from '../../api/event.ts';
import { systemClock } from '../../base/clock.ts';
import { messageOf, PermanentError } from '../../base/errors.ts';
import { readTextFile } from '../../base/files.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { parseJsonc } from '../../base/jsonc.ts';
import type { OutputOptions } from '../options.ts';
import { EXIT, print, printError, printJson } from '../output.ts';

export interface RuleTestOptions extends OutputOptions {
  module: ModuleName;
  condition: string;
  event?: string;
}

/** Takes the bare variables, or what holds them: an event, a webhook's payload or an entry of the history. */
function dataOf(value: unknown, module: ModuleName): JsonObject {
  if (!isObject(value)) throw new Error('an event must be a JSON object, such as {"validity_days": 5}');
  if (isObject(value.event_data)) return value.event_data;
  const given = MODULE_NAMES.find((name) => name === value.module);
  if (given && isObject(value.event)) return dataOf(value.event, module);
  if (!isObject(value.data) || !(given ?? value.fingerprint)) return value;
  if (given && given !== module) throw new Error(`this is an event of module ${given}; use --module ${given}`);
  return value.data;
}

async function readEvents({ event: path, module }: RuleTestOptions): Promise<JsonObject[]> {
  if (path === undefined) return [MODULES[module].sample(systemClock.now()).data];
  const text = await readTextFile(path);
  try {
    const events = [parseJsonc(text)].flat().map((value) => dataOf(value, module));
    if (events.length === 0) throw new Error('the list holds no event');
    return events;
  } catch (cause) {
    throw new PermanentError('BadEvent', `${path}: ${messageOf(cause)}`, { cause });
  }
}

function reportError({ message, line, column }: ConditionError, { condition, output }: RuleTestOptions): void {
  process.exitCode = EXIT.failed;
  if (output === 'json') printJson({ error: { message, line, column } });
  const source = condition.split('\n')[line - 1] ?? '';
  printError(`${message}\n  ${source.replace(/\p{Cc}/gu, ' ')}\n  ${' '.repeat(column - 1)}^`);
}

export async function testRule(options: RuleTestOptions): Promise<void> {
  const { module } = options;
  try {
    const condition = compileCondition(module, options.condition);
    const results = (await readEvents(options)).map((data) => condition.test(new Variables({ module, data })) ?? false);
    if (options.output === 'json') printJson({ matched: results.includes(true), results });
    else print(results.join('\n'));
  } catch (error) {
    if (!(error instanceof ConditionError)) throw error;
    reportError(error, options);
  }
}
