export const autocreateFlags = {};
