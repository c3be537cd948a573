import { didYouMean } from './didYouMean.js';
import { isObject, own, quote } from './values.js';

/** What an option must be, in words and as a test. */
export type OptionRule = readonly [expected: string, test: (value: unknown) => boolean];

export const A_FUNCTION: OptionRule = ['a function', (value) => typeof value === 'function'];
export const A_BOOLEAN: OptionRule = ['true or false', (value) => typeof value === 'boolean'];
export const A_NAME: OptionRule = ['a non-empty string', (v) => typeof v === 'string' && v !== ''];
export const AN_OBJECT: OptionRule = ['an object', (v) => isObject(v) && !Array.isArray(v)];
export const A_COUNT: OptionRule = [
  'a whole number above 0',
  (value) => Number.isSafeInteger(value) && (value as number) > 0,
];
/** Node takes a delay from 2³¹ ms as 1 ms. */
export const A_TIMEOUT: OptionRule = [
  'a whole number of milliseconds, from 1 to 86,400,000',
  (value) => A_COUNT[1](value) && (value as number) <= 86_400_000,
];
export const A_LIST_OF_NAMES: OptionRule = [
  'a list of strings',
  (value) => Array.isArray(value) && value.every(A_NAME[1]),
];

export function oneOf(...values: string[]): OptionRule {
  return [values.map(quote).join(' or '), (value) => values.includes(value as string)];
}

/** Refuses unknown options as well as wrong ones: a mistyped option would be silently off. */
export function assertOptions(
  where: string,
  options: unknown,
  rules: Readonly<Record<string, OptionRule>>,
  required: readonly string[] = [],
): void {
  if (!isObject(options) || Array.isArray(options)) {
    throw new TypeError(`${where}: the options must be an object.`);
  }
  for (const name of new Set([...Object.keys(options), ...required])) {
    const rule = own(rules, name);
    if (!rule) {
      const hint = didYouMean(name, Object.keys(rules));
      throw new TypeError(`${where}: unknown option ${quote(name)}.${hint}`);
    }
    const value = options[name];
    if ((value !== undefined || required.includes(name)) && !rule[1](value)) {
      throw new TypeError(`${where}: the option ${quote(name)} must be ${rule[0]}.`);
    }
  }
}
