export { Parent } from './parent.ts';
