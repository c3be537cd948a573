import { readShapes } from '../condition/readShapes.js';
import { describeUnknownCode } from '../policy/problemCodes.js';
import {
  A_BOOLEAN,
  A_COUNT,
  A_FUNCTION,
  A_LIST_OF_NAMES,
  A_NAME,
  AN_OBJECT,
  assertOptions,
  type OptionRule,
} from '../support/assertOptions.js';
import { didYouMean } from '../support/didYouMean.js';
import { isObject, quote } from '../support/values.js';
import { ACCOUNT_CONTEXTS, MEMBERSHIPS } from './ContextValues.js';
import type { EngineOptions } from './options.js';

function withMethods(expected: string, ...names: string[]): OptionRule {
  return [
    expected,
    (value) => isObject(value) && names.every((name) => A_FUNCTION[1](value[name])),
  ];
}

const OPTIONS: Record<keyof EngineOptions, OptionRule> = {
  config: [
    'a folder or a list of folders',
    (value) => [value].flat().every((folder) => A_NAME[1](folder) || folder instanceof URL),
  ],
  permissions: AN_OBJECT,
  roles: ['a list of roles', Array.isArray],
  rules: AN_OBJECT,
  permissionCallbacks: AN_OBJECT,
  alterPermissions: A_FUNCTION,
  entities: AN_OBJECT,
  checks: AN_OBJECT,
  cacheContexts: AN_OBJECT,
  cache: ['true, false or an object', (value) => A_BOOLEAN[1](value) || AN_OBJECT[1](value)],
  invalidation: withMethods('what redisInvalidation() returns', 'open'),
  roleStore: withMethods('what yamlRoleStore() or postgresRoleStore() returns', 'open'),
  allowExtraPermissions: A_BOOLEAN,
  strict: A_BOOLEAN,
  failOnNotices: A_BOOLEAN,
  ignore: A_LIST_OF_NAMES,
  logger: withMethods('an object with warn() and error()', 'warn', 'error'),
};

const SECONDS: OptionRule = [
  'a number of seconds, from 0',
  (value) => typeof value === 'number' && value >= 0,
];

const FUNCTIONS: OptionRule = [
  'an object of functions',
  (value) => AN_OBJECT[1](value) && Object.values(value as object).every(A_FUNCTION[1]),
];

const ENTITY: Record<string, OptionRule> = {
  load: A_FUNCTION,
  id: [`a function or a property's name`, (value) => A_FUNCTION[1](value) || A_NAME[1](value)],
  parseId: A_FUNCTION,
  tags: A_FUNCTION,
  maxAge: SECONDS,
  varyBy: A_LIST_OF_NAMES,
  properties: AN_OBJECT,
  relations: AN_OBJECT,
  idFrom: FUNCTIONS,
  writes: FUNCTIONS,
  addPermission: A_NAME,
  group: A_NAME,
  exists: AN_OBJECT,
  in: [`a relation's name, or a list of them`, (value) => [value].flat().every(A_NAME[1])],
};

const CONDITION: Record<string, OptionRule> = {
  where: A_FUNCTION,
  maxAge: SECONDS,
  error: [
    '{ code, message }, both non-empty strings',
    (value) => isObject(value) && [value.code, value.message].every(A_NAME[1]),
  ],
};

const CACHE: Record<string, OptionRule> = {
  max: A_COUNT,
  verify: ['from 0 to 1', (value) => typeof value === 'number' && value >= 0 && value <= 1],
  replicaLag: SECONDS,
  onDifference: A_FUNCTION,
};

export function assertAccessOptions(options: EngineOptions): void {
  assertOptions('createAccess', options, OPTIONS);
  if (isObject(options.cache)) assertOptions('createAccess: cache', options.cache, CACHE);
  const unknownCode = describeUnknownCode(options.ignore ?? []);
  if (unknownCode) throw new TypeError(`createAccess: "ignore": ${unknownCode}`);

  for (const option of ['checks', 'permissionCallbacks', 'cacheContexts'] as const) {
    for (const [name, value] of Object.entries(options[option] ?? {})) {
      if (typeof value === 'function') continue;
      if (option === 'checks' && isObject(value)) {
        assertOptions(`createAccess: check ${quote(name)}`, value, CONDITION, ['where']);
        continue;
      }
      const forms = option === 'checks' ? 'a function, or { where }' : 'a function';
      throw new TypeError(`createAccess: ${quote(name)} in "${option}" must be ${forms}.`);
    }
  }

  const custom = Object.keys(options.cacheContexts ?? {});
  const hasGroups = Object.values(options.entities ?? {}).some((entity) => entity?.group);
  const builtIn = hasGroups ? [...ACCOUNT_CONTEXTS, MEMBERSHIPS] : ACCOUNT_CONTEXTS;
  const taken = custom.find((name) => builtIn.includes(name));
  if (taken) throw new TypeError(`createAccess: the cache context "${taken}" is built in.`);

  const contexts = [...builtIn, ...custom];
  for (const [name, entity] of Object.entries(options.entities ?? {})) {
    const where = `createAccess: entity ${quote(name)}`;
    assertOptions(where, entity, ENTITY, ['load']);
    if (Object.hasOwn(entity, 'addPermission') && entity.addPermission && !entity.in?.length)
      throw new TypeError(`${where}: "addPermission" needs an "in" to add rows to.`);
    const unknown = entity.varyBy?.find((context) => !contexts.includes(context));
    if (unknown === undefined) continue;
    const hint = didYouMean(unknown, contexts);
    throw new TypeError(`${where}: unknown cache context ${quote(unknown)} in "varyBy".${hint}`);
  }
  readShapes(options.entities ?? {});
}
