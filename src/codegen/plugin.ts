import type { GraphQLNamedType, GraphQLSchema } from 'graphql';
import { loadConfig } from '../config/loadConfig.js';
import type { Gate } from '../graphql/plan/Gate.js';
import { planSchema } from '../graphql/plan/planSchema.js';
import { Policy } from '../policy/Policy.js';
import { Problems } from '../policy/problems.js';
import { isGroupRule } from '../policy/Rule.js';
import { assertNames } from '../result/assertNames.js';
import { getOrCreate } from '../support/values.js';
import { type ScalarConfig, TypeWriter, union } from './TypeWriter.js';

export interface FieldgateCodegenConfig {
  /** The folders of YAML files, as for `createAccess`. */
  config?: string | string[];
  /** Names that only code or callbacks define. `*` stands for any text. */
  permissions?: string[];
  /** The group types whose files to read, or `true` for all. The default is all if a `@permission` has an `entity`. */
  groups?: boolean | string[];
  /** As the option of that name. */
  mutationNamespaces?: string[];
  /** The types of resolvers' parents, as for `typescript-resolvers`: `Thing: './db#ThingRow'`. */
  mappers?: Record<string, string>;
  scalars?: Record<string, ScalarConfig>;
}

type Use = Record<'parent' | 'args' | 'entity', string>;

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
    mappers = {},
    scalars = {},
  } = options;
  assertNames(permissions, 'The option "permissions" of fieldgate/codegen');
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
    { policy, rules: loaded.rules, unguarded: 'allow', mutationNamespaces },
    new Problems(),
  );
  if (groups === undefined && plan.rules.some(isGroupRule))
    return plugin(schema, _documents, { ...options, groups: true });

  const writer = new TypeWriter(schema, mappers, scalars);
  const uses = new Map<string, Use[]>();
  const note = ({ checks }: Gate, types: () => Omit<Use, 'entity'>): void => {
    for (const { rule } of checks) {
      if (rule.kind !== 'check') continue;
      const entity = rule.entity === undefined ? 'undefined' : JSON.stringify(rule.entity);
      getOrCreate(uses, rule.check, () => []).push({ ...types(), entity });
    }
  };
  for (const [name, gate] of plan.types) {
    const type = schema.getType(name) as GraphQLNamedType;
    note(gate, () => ({ parent: writer.named(type), args: writer.inputs([]) }));
  }
  for (const { gate, root, parentType, field } of plan.fields.values()) {
    note(gate, () => ({
      parent: root && !plan.namespaces.has(parentType.name) ? 'unknown' : writer.named(parentType),
      args: writer.inputs(field.args),
    }));
  }

  const checks = [...uses.keys()].sort().map((name) => {
    const members = (['parent', 'args', 'entity'] as const).map(
      (key) => `    ${key}: ${union(uses.get(name)?.map((use) => use[key]) ?? [])};\n`,
    );
    return `  ${JSON.stringify(name)}: {\n${members.join('')}  };\n`;
  });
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
    `export interface CheckTypes {\n${checks.join('')}}`,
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
