export const domainsFlags = {};
