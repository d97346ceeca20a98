export const alertsFlags = {};
