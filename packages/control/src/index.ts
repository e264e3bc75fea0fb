export * from './model/events.ts';
export * from './model/lsp.ts';
export * from './model/pce.ts';
export * from './model/service.ts';
