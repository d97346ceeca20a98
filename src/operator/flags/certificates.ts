export const certificatesFlags = {};
