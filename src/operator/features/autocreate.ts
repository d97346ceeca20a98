import type { AutocreateService } from '../../autocreate/service.ts';
import type { Operator } from '../feature.ts';
import type { DiscordService } from './discord.ts';

export type { AutocreateService };

export function installAutocreate(_operator: Operator, _discord: DiscordService): AutocreateService {
  const missing = (): Promise<never> => Promise.reject(new Error('autocreate is not wired in'));
  return { sync: missing, create: missing, lastSync: missing, preview: missing, noticeDeleted: missing };
}
