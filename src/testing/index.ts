export type { AccessMatrix } from '../audit/matrix.js';
export { type AccessTester, createTester, type RunOptions } from './createTester.js';
export type { FilterTest } from './assertFilter.js';
