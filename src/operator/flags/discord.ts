export const discordFlags = {};
