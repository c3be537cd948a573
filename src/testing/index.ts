export type { AccessMatrix } from '../graphql/survey/matrixOf.js';
export { type AccessTester, createTester, type RunOptions } from './createTester.js';
export type { FilterTest } from './assertFilter.js';
