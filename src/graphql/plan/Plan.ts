import {
  getNamedType,
  type GraphQLAbstractType,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type GraphQLType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
} from 'graphql';
import type { Rule } from '../../policy/Rule.js';
import {
  allRules,
  type Gate,
  isEmpty,
  type ResultNode,
  type RowSource,
  type RuleTable,
  type RuleTree,
} from '../../rules/RuleTree.js';
import { didYouMean } from '../../support/didYouMean.js';
import { getOrCreate } from '../../support/values.js';

export type RootKind = 'query' | 'mutation' | 'subscription';

/** An argument or input field that has a rule, or can hold one that has. */
export interface GuardedInput {
  readonly name: string;
  readonly gate: Gate;
  readonly type: GraphQLInputType;
  readonly defaultValue: unknown;
  /** Shared by all uses of an input type, and cyclic if the type is. */
  readonly fields: readonly GuardedInput[];
  /** For an enum that has guarded values, the gates of the one that a resolver gets. */
  readonly gatesOfValue: ((given: unknown) => Gate[]) | undefined;
}

export interface PlannedCan {
  readonly target: string;
  /** Where the target takes the id: an argument, or else the object of its namespace. */
  readonly source: RowSource;
  readonly idType: GraphQLLeafType;
}

/** A row that a mutation names. */
export interface NamedRow {
  readonly entity: string;
  readonly source: RowSource;
}

/** The gates of the object types, or of the enum values, that a field can return. Those with no rule are absent. */
export interface ResultGates extends ResultNode {
  /** Whether every type or enum value that the field can return has a rule. */
  readonly isComplete: boolean;
  readonly abstractType: GraphQLAbstractType | undefined;
  /** For an enum, the gates by what a resolver returns. */
  readonly byValue: ReadonlyMap<unknown, Gate> | undefined;
}

/** All that a field's guard needs, worked out at start-up. */
export interface FieldPlan {
  readonly coordinate: string;
  readonly parentType: GraphQLObjectType;
  readonly field: GraphQLField<unknown, unknown>;
  /** A field of a namespace counts as a root field of the mutation type. */
  readonly root: RootKind | undefined;
  /** Whether callers with other permissions may get another answer. */
  readonly usesPermissions: boolean;
  readonly isNullable: boolean;
  readonly returnsObjects: boolean;
  readonly hasNonNullItems: boolean;
  readonly gate: Gate;
  /** The gate, with its inputs' gates, a root field's results, and a namespace's entrances. */
  readonly tree: RuleTree;
  /** For a field of a namespace, the coordinates of the entrances in its tree. */
  readonly entrances: readonly string[];
  readonly inputs: readonly GuardedInput[];
  readonly results: ResultGates | undefined;
  readonly omitDenied: boolean;
  /** For a connection's `edges` with `@omitDenied`, the coordinate of the edge's `node`. */
  readonly edgeNode: string | undefined;
  readonly can: PlannedCan | undefined;
  readonly invalidates: readonly NamedRow[];
}

export interface SchemaPlan extends RuleTable {
  readonly schema: GraphQLSchema;
  readonly fields: ReadonlyMap<string, FieldPlan>;
  /** Every rule that is written, with the entries of alternatives in their place. */
  readonly rules: readonly Rule[];
  /** The entity types that rules below the root judge by. */
  readonly entitiesOfObjects: ReadonlySet<string>;
  /** The names of the types that have a guarded field, or lead to one. */
  readonly waysToGuards: ReadonlySet<string>;
  /** The names of the types whose fields are mutations below the root. */
  readonly namespaces: ReadonlySet<string>;
}

/** Whether anything must be decided before the resolver runs, or about its result. */
export function hasRules(plan: FieldPlan): boolean {
  return !isEmpty(plan.tree) || Boolean(plan.results ?? plan.edgeNode);
}

/** Even with no rule, a write or an event is where an operation forgets what it knew. */
export function isGuarded(plan: FieldPlan): boolean {
  return hasRules(plan) || Boolean(plan.can) || (plan.root ?? 'query') !== 'query';
}

/** All that stands between a caller and a coordinate: a field's rules follow those of its type. */
export function treeAt(
  { fields, types }: Pick<SchemaPlan, 'fields' | 'types'>,
  coordinate: string,
): RuleTree | undefined {
  const field = fields.get(coordinate);
  return field ? allRules(types.get(field.parentType.name), field.tree) : types.get(coordinate);
}

/** The names of the types from which some of `fields` lead to one that `isGoal`, or have it. */
export function typesAbove(
  schema: GraphQLSchema,
  fields: readonly FieldPlan[],
  isGoal: (field: FieldPlan) => boolean,
): Set<string> {
  const above = new Map<string, string[]>();
  const link = (from: string, to: string): unknown => getOrCreate(above, to, () => []).push(from);
  for (const { parentType, field } of fields) link(parentType.name, getNamedType(field.type).name);
  for (const type of Object.values(schema.getTypeMap()).filter(isAbstractType)) {
    for (const member of schema.getPossibleTypes(type)) link(type.name, member.name);
  }
  const found = new Set(fields.filter(isGoal).map(({ parentType }) => parentType.name));
  // A Set's iterator also visits what is added meanwhile.
  for (const name of found) for (const each of above.get(name) ?? []) found.add(each);
  return found;
}

/** The gates of the enum values and input fields that a value of this type may hold, at any depth. */
export function gatesWithin({ enumValues, inputFields }: SchemaPlan, outer: GraphQLType): Gate[] {
  const gates: (Gate | undefined)[] = [];
  const types = new Set([getNamedType(outer)]);
  for (const type of types) {
    for (const { name } of isEnumType(type) ? type.getValues() : [])
      gates.push(enumValues.get(`${type.name}.${name}`));
    for (const field of isInputObjectType(type) ? Object.values(type.getFields()) : []) {
      gates.push(inputFields.get(`${type.name}.${field.name}`));
      types.add(getNamedType(field.type));
    }
  }
  return gates.flatMap((gate) => (gate && !isEmpty(gate) ? gate : []));
}

/** Says that no question can be put to a coordinate, and names the nearest to which one can. */
export function describeUnknown({ types, fields }: SchemaPlan, coordinate: unknown): string {
  const name = String(coordinate);
  const all = [...types.keys(), ...fields.keys()];
  const near = all.find((each) => each.endsWith(`.${name}`)) ?? name;
  return `it is neither an object type nor a field of one.${didYouMean(near, all)}`;
}
