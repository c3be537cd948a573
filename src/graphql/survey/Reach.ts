/** Permissions allow both in the middle: a function decides `check`, and a condition `some rows`. */
export type Reach = 'no' | 'check' | 'some rows' | 'yes';

const ORDER: readonly Reach[] = ['no', 'check', 'some rows', 'yes'];

export const rank = (reach: Reach): number => ORDER.indexOf(reach);
export const least = (...each: Reach[]): Reach =>
  each.reduce((a, b) => (rank(b) < rank(a) ? b : a), 'yes');
export const most = (...each: Reach[]): Reach =>
  each.reduce((a, b) => (rank(b) > rank(a) ? b : a), 'no');
