export { FieldError, pathOf } from './field-error.ts';
export { buildJob, type Earlier } from './requests/build.ts';
export { Names } from './requests/names.ts';
export { answersTo, type Result, resultJson, type Timed, timed } from './requests/result.ts';
export { domainTreeSchema, requestSchema, type Written } from './requests/schema.ts';
export { buildService } from './services/build.ts';
export { serviceFileSchema } from './services/schema.ts';
