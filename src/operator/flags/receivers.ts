export const receiversFlags = {};
