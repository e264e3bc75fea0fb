export { forestTask } from './forest.ts';
export { forestPairTask } from './forest-pair.ts';
export { pinnablePathTask, sidListTask } from './segments.ts';
export { surveyTask } from './survey.ts';
