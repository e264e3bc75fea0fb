export { forestTask } from './forest.ts';
export { forestPairTask } from './forest-pair.ts';
export { surveyTask } from './survey.ts';
