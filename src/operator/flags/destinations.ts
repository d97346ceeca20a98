export const destinationsFlags = {};
