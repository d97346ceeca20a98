import type { Operator } from '../feature.ts';

export type DiscordService = object;

export function installDiscord(_operator: Operator): DiscordService {
  return {};
}
