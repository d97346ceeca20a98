export const transparencyFlags = {};
