import type { GraphQLSchema } from 'graphql';
import { loadConfig } from '../config/loadConfig.js';
import { GUARD_OPTIONS } from '../graphql/options.js';
import { planSchema } from '../graphql/plan/planSchema.js';
import { Policy } from '../policy/Policy.js';
import { Problems } from '../policy/problems.js';
import { isGroupRule } from '../policy/Rule.js';
import { assertNames } from '../result/cacheability.js';
import { assertOptions } from '../support/assertOptions.js';
import { type ScalarConfig, TypeWriter } from './TypeWriter.js';
import { writeCheckTypes } from './writeCheckTypes.js';

export interface FieldgateCodegenConfig {
  /** The folders of YAML files, as for `createAccess`. */
  config?: string | string[];
  /** Names that only code or callbacks define. `*` stands for any text. */
  permissions?: string[];
  /** The group types whose files to read, or `true` for all. The default is all if a `@permission` has an `entity`. */
  groups?: boolean | string[];
  /** As the option of that name. */
  mutationNamespaces?: string[];
  /** As the option of that name. With `enforce`, each name in `@policy` is a check. */
  standardDirectives?: 'enforce' | 'ignore';
  /** The types of resolvers' parents, as for `typescript-resolvers`: `Thing: './db#ThingRow'`. */
  mappers?: Record<string, string>;
  scalars?: Record<string, ScalarConfig>;
}

/** A GraphQL Code Generator plugin that registers permission names and the types of checks. */
export async function plugin(
  schema: GraphQLSchema,
  _documents: unknown,
  options: FieldgateCodegenConfig = {},
): Promise<{ prepend: string[]; content: string }> {
  const {
    config,
    permissions = [],
    groups,
    mutationNamespaces,
    standardDirectives,
    mappers = {},
    scalars = {},
  } = options;
  assertNames(permissions, 'The option "permissions" of fieldgate/codegen');
  assertOptions('fieldgate/codegen', { standardDirectives }, GUARD_OPTIONS);
  const problems = new Problems();
  const types = typeof groups === 'boolean' ? [] : (groups ?? []);
  assertNames(types, 'The option "groups" of fieldgate/codegen');
  const groupTypes = groups === true ? 'all' : new Set(types.map((type) => type.normalize()));
  const loaded = await loadConfig({ config }, problems, { groupTypes });
  problems.assertNoErrors();
  const policy = new Policy(loaded.permissions, loaded.roles, loaded.overriddenGrants);
  // Wrong rules are for start-up and `fieldgate check` to report: they know more.
  const plan = planSchema(
    schema,
    { policy, rules: loaded.rules, unguarded: 'allow', mutationNamespaces, standardDirectives },
    new Problems(),
  );
  if (groups === undefined && plan.rules.some(isGroupRule))
    return plugin(schema, _documents, { ...options, groups: true });

  const writer = new TypeWriter(schema, mappers, scalars);
  const checkTypes = writeCheckTypes(plan, writer);
  const names = [
    ...policy
      .knownNames()
      .sort()
      .map((name) => JSON.stringify(name)),
    ...permissions.map(patternType),
  ];
  const content = [
    `export type PermissionName =\n  | ${names.join('\n  | ')};`,
    ...writer.declarations,
    checkTypes,
    `declare module 'fieldgate' {\n  interface Register {\n    permission: CheckedPermissionName;\n    checks: CheckTypes;\n  }\n}`,
    // Inside the module, the plain name would mean Fieldgate's own.
    'type CheckedPermissionName = PermissionName;\n',
  ];
  return {
    prepend: [`import type {} from 'fieldgate';`, ...writer.imports],
    content: content.join('\n\n'),
  };
}

function patternType(pattern: string): string {
  const parts = pattern.split('*').map((part) => part.replace(/[\\`$]/g, '\\$&'));
  return `\`${parts.join('${string}')}\``;
}
