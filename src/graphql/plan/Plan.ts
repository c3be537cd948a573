import type {
  GraphQLField,
  GraphQLInputType,
  GraphQLLeafType,
  GraphQLObjectType,
  GraphQLSchema,
} from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import type { Rule } from '../../policy/Rule.js';
import type { Gate } from './Gate.js';
import type { Verdict } from './Verdict.js';
import type { ResultGates } from './ResultGates.js';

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
  readonly idArg: readonly string[];
  readonly idType: GraphQLLeafType;
}

export interface PlannedInvalidation {
  readonly entity: string;
  /** It has one of these two. */
  readonly idArg: readonly string[] | undefined;
  readonly idFrom: string | undefined;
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
  readonly inputs: readonly GuardedInput[];
  readonly results: ResultGates | undefined;
  readonly omitDenied: boolean;
  /** For a connection's `edges` with `@omitDenied`, the coordinate of the edge's `node`. */
  readonly edgeNode: string | undefined;
  readonly can: PlannedCan | undefined;
  readonly invalidates: readonly PlannedInvalidation[];
  /** What was last decided, and for whom. It stays empty if more than permissions can decide. */
  readonly lastVerdict: { held: PermissionSet | undefined; verdict: Verdict | undefined };
}

export interface SchemaPlan {
  readonly schema: GraphQLSchema;
  /** Every field of every object type, by coordinate. */
  readonly fields: ReadonlyMap<string, FieldPlan>;
  /** The gate of every object type but the roots, whose rules are in their fields' gates. */
  readonly types: ReadonlyMap<string, Gate>;
  /** The gates of input fields, by coordinate. */
  readonly inputFields: ReadonlyMap<string, Gate>;
  /** The gates of the enum values that have a rule, by coordinate. */
  readonly enumValues: ReadonlyMap<string, Gate>;
  /** Every rule that is written, with the entries of alternatives in their place. */
  readonly rules: readonly Rule[];
  /** The entity types that rules below the root judge by. */
  readonly entitiesOfObjects: ReadonlySet<string>;
  /** The names of the types that have a guarded field, or lead to one. */
  readonly waysToGuards: ReadonlySet<string>;
  /** For each type whose fields are mutations below the root, the fields that return it. */
  readonly namespaces: ReadonlyMap<string, readonly FieldPlan[]>;
}

/** Whether anything must be decided before the resolver runs. */
export function hasEntryRules({ gate, inputs, root, results }: FieldPlan): boolean {
  return !gate.isEmpty || inputs.length > 0 || Boolean(root && results?.isComplete);
}

/** Whether anything must be decided before the resolver runs, or about its result. */
export function hasRules(plan: FieldPlan): boolean {
  return hasEntryRules(plan) || Boolean(plan.results ?? plan.edgeNode);
}

/** Even with no rule, a write or an event is where an operation forgets what it knew. */
export function isGuarded(plan: FieldPlan): boolean {
  return hasRules(plan) || Boolean(plan.can) || (plan.root ?? 'query') !== 'query';
}
