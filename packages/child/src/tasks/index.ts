export { coarsePartsTask } from './coarse-parts.ts';
export { coarseSurveyTask } from './coarse-survey.ts';
export { forestTask } from './forest.ts';
export { forestPairTask } from './forest-pair.ts';
export { pinnablePathTask, sidListTask } from './segments.ts';
export { surveyTask } from './survey.ts';
