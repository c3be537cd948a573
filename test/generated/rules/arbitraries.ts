import fc from 'fast-check';

export const words = (...parts) => parts.flat().filter(Boolean).join(' ');
export const oneOf = (values) => fc.constantFrom(...values);
export const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
export const byName = (names, arbitrary) =>
  fc.record(Object.fromEntries(names.map((name) => [name, arbitrary])));

/** The value `percent` times in a hundred, else `otherwise`, which is also what it shrinks to. */
export const sometimes = (percent, arbitrary, otherwise) =>
  fc.oneof(
    { withCrossShrink: true },
    { weight: 100 - percent, arbitrary: fc.constant(otherwise) },
    { weight: percent, arbitrary },
  );
export const flag = (percent) => sometimes(percent, fc.constant(true), false);
export const few = (percent, arbitrary) =>
  sometimes(percent, fc.array(arbitrary, { minLength: 1, maxLength: 2 }), []);
