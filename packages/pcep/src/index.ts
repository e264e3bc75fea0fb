export * from './codec/errors.ts';
export * from './model/code-points.ts';
export * from './model/error-codes.ts';
export * from './model/error-words.ts';
export * from './model/flags.ts';
export * from './model/objects.ts';
export * from './model/subobjects.ts';
export * from './model/tlvs.ts';
