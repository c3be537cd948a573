import { MapperKind, mapSchema } from '@graphql-tools/utils';
import {
  GraphQLBoolean,
  GraphQLError,
  type GraphQLFieldConfigMap,
  GraphQLInputObjectType,
  GraphQLInterfaceType,
  type GraphQLNamedType,
  GraphQLObjectType,
  type GraphQLSchema,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isSpecifiedScalarType,
  type ValidationRule,
} from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { isObject, own } from '../../support/values.js';
import { defaultValueOf } from '../compat.js';
import { passingOn, type Resolver } from '../guard/ResolverSlot.js';
import type { GuardedInput, SchemaPlan } from '../plan/Plan.js';
import { type TypeWithFields, Visibility } from './Visibility.js';

type FieldConfigs = GraphQLFieldConfigMap<unknown, unknown>;

const PLACEHOLDER_NAME = '_empty';
const PLACEHOLDER_NOTE = 'Stands in because a type must have a field. It cannot be selected.';

const PLACEHOLDER: FieldConfigs = {
  [PLACEHOLDER_NAME]: { type: GraphQLBoolean, deprecationReason: PLACEHOLDER_NOTE },
};

/** The whole schema refuses it too, but with hints that could name hidden fields. */
export const NoPlaceholderRule: ValidationRule = (context) => ({
  Field(node) {
    if (context.getFieldDef()?.deprecationReason !== PLACEHOLDER_NOTE) return;
    const message = `Cannot query field "${PLACEHOLDER_NAME}": it only stands in for others.`;
    context.reportError(new GraphQLError(message, { nodes: node }));
  },
});

/** The guarded schema without what these permissions can never reach. Its guards stay in place. */
export function visibleSchema(plan: SchemaPlan, held: PermissionSet): GraphQLSchema {
  const visibility = new Visibility(plan, held);
  const empty = new Set(
    Object.values(plan.schema.getTypeMap())
      .filter((type) => isObjectType(type) || isInterfaceType(type))
      .filter((type) => visibility.hasType(type) && visibility.fieldsOf(type).length === 0),
  );

  function fieldsOf(type: TypeWithFields): FieldConfigs {
    const configs = type.toConfig().fields;
    const fields: FieldConfigs = {};
    for (const field of visibility.fieldsOf(type)) {
      const config = configs[field.name];
      if (!config) continue;
      const inputs = plan.fields.get(`${type.name}.${field.name}`)?.inputs ?? [];
      fields[field.name] = {
        ...config,
        args: pick(config.args ?? {}, visibility.argsOf(type, field)),
        resolve: withHiddenDefaults(config.resolve, inputs),
        subscribe: withHiddenDefaults(config.subscribe, inputs),
      };
    }
    // A type must have a field, and all that its interfaces have.
    const needsOne = [type, ...type.getInterfaces()].some((each) => empty.has(each));
    return needsOne ? { ...fields, ...PLACEHOLDER } : fields;
  }

  function visibleType(mapped: GraphQLNamedType): GraphQLNamedType | null {
    const type = plan.schema.getType(mapped.name);
    if (isSpecifiedScalarType(mapped)) return mapped;
    if (!type || !visibility.hasType(type)) return null;
    if (isObjectType(type)) {
      return new GraphQLObjectType({ ...type.toConfig(), fields: fieldsOf(type) });
    }
    if (isInterfaceType(type)) {
      return new GraphQLInterfaceType({ ...type.toConfig(), fields: fieldsOf(type) });
    }
    if (!isInputObjectType(type)) return mapped;
    const config = type.toConfig();
    const fields = pick(config.fields, visibility.inputFieldsOf(type));
    return new GraphQLInputObjectType({ ...config, fields });
  }

  return mapSchema(plan.schema, { [MapperKind.TYPE]: visibleType });
}

/** Gives defaults as coerced values: as they were written, they may name hidden input fields. */
function pick<Config>(
  configs: Readonly<Record<string, Config>>,
  inputs: readonly Parameters<typeof defaultValueOf>[0][],
): Record<string, Config> {
  return Object.fromEntries(
    inputs.map((input) => [
      input.name,
      {
        ...(configs[input.name] as Config),
        default: undefined,
        defaultValue: defaultValueOf(input),
      },
    ]),
  );
}

/** A hidden `published: Boolean = true` must still reach the resolver as true. */
function withHiddenDefaults(
  resolve: Resolver | undefined,
  inputs: readonly GuardedInput[],
): Resolver | undefined {
  if (!resolve || inputs.length === 0) return resolve;
  const filling: Resolver = (parent, args, context, info) =>
    resolve(parent, fill(inputs, args), context, info);
  passingOn.set(filling, resolve);
  return filling;
}

function fill(inputs: readonly GuardedInput[], value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => fill(inputs, item));
  if (!isObject(value) || inputs.length === 0) return value;
  const filled = { ...value };
  for (const { name, defaultValue, fields } of inputs) {
    const given = own(value, name);
    const result = given === undefined ? defaultValue : fill(fields, given);
    if (result !== undefined) filled[name] = result;
  }
  return filled;
}
