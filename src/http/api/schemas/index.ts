// The replies of the API. Each capitalised schema is a component of the OpenAPI document, and a type of the dashboard.
export * from './alerts.ts';
export * from './autocreate.ts';
export * from './cert-watcher.ts';
export * from './common.ts';
export * from './monitors.ts';
export * from './overview.ts';
export * from './workbench.ts';
