import { baseUrl, duration, toggle, withDefault } from './flag.ts';

export const discordFlags = {
  discordApiUrl: withDefault('url', "Discord's API, or a proxy for it", 'https://discord.com/api', baseUrl),
  discordTimeout: withDefault('duration', 'how long Discord may take to answer one request', '15s', duration),
  discordGateway: toggle("connect to Discord's gateway, for picker buttons and slash commands", true),
  discordCommands: toggle('register and answer the slash commands /autocreate and /summary', true),
};
