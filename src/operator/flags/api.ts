export const apiFlags = {};
