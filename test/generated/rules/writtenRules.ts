import fc from 'fast-check';
import { few, oneOf, sometimes, words } from './arbitraries.js';
import { checksReading, PARAMS } from './checks.js';
import { OBJECTS } from './World.js';

// Every rule is written as a directive. `@role`, `@loggedIn` and `@access` stand for the keys of a
// file that have none, and `spell` moves them there.

const OPTIONAL = ', optional: true';

const some = (values, maxLength) => fc.subarray(values, { minLength: 1, maxLength });
const names = (maxLength) => some(['read', 'write', 'secret'], maxLength).map(JSON.stringify);

const permissionArgs = fc.oneof(
  names(2).map((all) => `all: ${all}`),
  names(3).map((any) => `any: ${any}`),
  fc.tuple(names(1), names(3)).map(([all, any]) => `all: ${all}, any: ${any}`),
);
const role = fc
  .tuple(oneOf(['all', 'any', 'any']), some(['staff', 'read', 'authenticated', 'anonymous'], 2))
  .map(([key, roles]) => `@role(${key}: ${JSON.stringify(roles)})`);

/** A rule that fits anywhere, even on an input or an enum value. */
export const siteWideRule = fc.oneof(
  { weight: 14, arbitrary: permissionArgs.map((args) => `@permission(${args})`) },
  { weight: 4, arbitrary: role },
  { weight: 2, arbitrary: oneOf([true, true, false]).map((is) => `@loggedIn(is: ${is})`) },
  oneOf(['@access(is: false)']),
);

const lists = (item) => fc.array(item, { minLength: 1, maxLength: 2 });

/** Which checks and ids fit depends on the place, so a check is numbers until it is printed. */
const check = fc.record({
  name: fc.nat(9999),
  entity: fc.option(oneOf(OBJECTS), { freq: 3 }),
  id: fc.nat(9999),
  params: sometimes(30, oneOf(PARAMS), ''),
});
const alternatives = fc.array(fc.oneof(permissionArgs, check, check), {
  minLength: 1,
  maxLength: 3,
});

/** Federation's directives, each of which a place can have once. */
export const standardRules = (percent) =>
  fc.record({
    authenticated: sometimes(percent, fc.constant('@authenticated')),
    scopes: sometimes(percent, lists(some(['read', 'profile', 'mail'], 2))),
    policies: sometimes(percent, lists(lists(fc.nat(9999)))),
  });

export const rules = (percent) =>
  fc.record({
    siteWide: few(percent, siteWideRule),
    checks: few(percent, check),
    // Drawn apart, so that an optional rule is often the only one at its place.
    optional: sometimes(percent, check),
    any: few(Math.ceil(percent * 0.6), alternatives),
    standard: standardRules(Math.ceil(percent / 5)),
  });

function checkArgs({ name, entity, id, params }, inputs, idSources) {
  const loads = entity && idSources.length > 0;
  // Entity checks are listed thrice to make them the common choice where there is an entity.
  const possible = checksReading(...(loads ? ['entity', 'entity', 'entity'] : []), ...inputs);
  // Few checks take parameters, so that one often serves rules that differ only in them.
  const fitting = possible.filter((it) => !params || /picked_(own|where)/i.test(it));
  const source = loads ? `, entity: "${entity}"${idSources[id % idSources.length]}` : '';
  return `check: "${fitting[name % fitting.length]}"${source}${params && `, with: ${params}`}`;
}

export function printStandardRules({ authenticated, scopes, policies } = {}, inputs = ['account']) {
  const fitting = checksReading(...inputs);
  const checks = policies?.map((list) => list.map((name) => fitting[name % fitting.length]));
  return words(
    authenticated,
    scopes && `@requiresScopes(scopes: ${JSON.stringify(scopes)})`,
    checks && `@policy(policies: ${JSON.stringify(checks)})`,
  );
}

/** `inputs` are what a check can read at the place, and `idSources` where it can find a row. */
export function printRules({ siteWide, checks, optional, any, standard }, inputs, idSources = []) {
  const argsOf = (it) => (typeof it === 'string' ? it : checkArgs(it, inputs, idSources));
  const [first, ...others] = checks.map((it) => `@customAccess(${argsOf(it)})`);
  const omittable = idSources.filter((it) => it.endsWith(OPTIONAL));
  const hasOptional = optional?.entity && omittable.length > 0;
  return words(
    first,
    hasOptional && `@customAccess(${checkArgs(optional, inputs, omittable)})`,
    siteWide,
    any.map((entries) => `@anyAccess(rules: [${entries.map((it) => `{ ${argsOf(it)} }`)}])`),
    others,
    printStandardRules(standard, inputs),
  );
}

/** Whether printed rules hold one that applies even if ids are left out. */
export const isBinding = (printed) =>
  printed
    .split('@')
    .slice(1)
    .some((rule) => !(rule.startsWith('customAccess') && rule.includes('optional: true')));

export const OBJECT_ID_SOURCES = [
  '',
  '',
  ', idField: "ref"',
  ', idField: "links"',
  `, idField: "links"${OPTIONAL}`,
];

export function idSourcesOf({ args }, isRoot) {
  const paths = { id: 'id', ids: 'ids', filter: 'filter.id', filters: 'filters.id' };
  const given = Object.keys(paths).filter((name) => args[name]);
  const inArgs = [
    ...given.flatMap((name) => ['', OPTIONAL].map((it) => `, idArg: "${paths[name]}"${it}`)),
    ', idFrom: "slug"',
    ', idFrom: "slugs"',
  ];
  if (isRoot) return args.id ? ['', ...inArgs] : inArgs;
  return [...OBJECT_ID_SOURCES.map((it) => it || (args.id ? ', idField: "id"' : '')), ...inArgs];
}
