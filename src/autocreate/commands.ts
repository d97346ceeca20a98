// Finds the commands that the alert router could not follow.
import { compileCommands, type CommandOptions } from '../alerts/subscriptions/commands.ts';
import type { WantedChannel } from './layout.ts';
import type { WantedItem } from './selection.ts';

/** Each problem once, with the first place that has it. */
export function commandProblemsOf(channels: readonly { item: WantedItem; wanted: WantedChannel }[]): string[] {
  const places = new Map<string, string>();
  const conditions: CommandOptions['conditions'] = new Map();
  for (const { item, wanted } of channels) {
    for (const { name, commands } of [wanted, ...wanted.threads]) {
      const { problems } = compileCommands(commands, { hasPosition: item.position !== undefined, conditions });
      for (const { message } of problems) if (!places.has(message)) places.set(message, name);
    }
  }
  return [...places].map(([message, name]) => `a command of ${name}: ${message}`);
}
