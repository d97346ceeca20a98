import type { Operator } from '../feature.ts';
import type { DiscordService } from './discord.ts';

export type AutocreateService = object;

export function installAutocreate(_operator: Operator, _discord: DiscordService): AutocreateService {
  return {};
}
