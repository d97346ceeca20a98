import { baseUrl, withDefault } from './flag.ts';

export const destinationsFlags = {
  organization: withDefault('name', "the organization's name in messages and webhook payloads", 'Belfry'),
  telegramApiUrl: withDefault('url', "base URL of Telegram's Bot API", 'https://api.telegram.org', baseUrl),
};
