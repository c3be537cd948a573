import { expect } from 'vitest';

const withoutIndexes = (path) => path.filter((key) => typeof key === 'string').join('.');
const startsWith = (path, prefix) => prefix.every((key, index) => path[index] === key);

/** The part of a path that ends at the first null in the data. */
function nulledPart(data, path) {
  return data === null ? [] : [path[0], ...nulledPart(data[path[0]], path.slice(1))];
}

/** Compares a response and the resolver calls behind it with what `evaluate` expected. */
export function expectOutcome({ data, errors = [], calls }, expected, request) {
  expect(data, `${request}data`).toEqual(expected.data);

  const deniedCalls = calls.filter((call) => !expected.calls.has(call));
  expect(deniedCalls, `${request}denied resolvers that ran`).toEqual([]);

  const denialOf = (error) => expected.denials.find(({ path }) => `${path}` === `${error.path}`);
  const stray = errors.filter((it) => !denialOf(it)?.codes.includes(it.extensions?.code));
  expect(stray, `${request}errors that are not the expected denials`).toEqual([]);

  // An executor may stop work below a null, so one error is enough for all the denials there. A
  // denial by permissions is the same for every row, so one row's error speaks for the others.
  const isReported = ({ by, path, nullable }) =>
    errors.some(
      (error) =>
        startsWith(error.path, nulledPart(data, path)) ||
        (by === 'permission' && nullable && withoutIndexes(error.path) === withoutIndexes(path)),
    );
  const silent = expected.denials.filter((denial) => !isReported(denial));
  expect(silent, `${request}denials with no error`).toEqual([]);

  const reports = errors
    .map(denialOf)
    .map(({ by, selection, path, nullable }) =>
      by === 'permission' && nullable ? `${selection} for ${withoutIndexes(path)}` : `${path}`,
    );
  expect(reports, `${request}repeated errors`).toEqual([...new Set(reports)]);
}
