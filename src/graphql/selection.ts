import {
  type FieldNode,
  getDirectiveValues,
  getNamedType,
  GraphQLIncludeDirective,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  GraphQLSkipDirective,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { getOrCreate, orNothing } from '../support/values.js';
import { defaultValueOf, type Variables } from './compat.js';
import type { FieldPlan, SchemaPlan } from './plan/Plan.js';
import { objectTypesOf } from './plan/schemaParts.js';

/** The parts of a resolver's `info` that say what a selection selects. */
export type Document = Pick<GraphQLResolveInfo, 'fragments' | 'variableValues'>;

export interface Subfield {
  readonly node: FieldNode;
  /** The type that the nearest fragment around it is on. */
  readonly on: string | undefined;
}

/** The fields that are selected directly beneath these, through any fragments. */
export function subfieldsOf(nodes: readonly FieldNode[], document: Document): Subfield[] {
  const found: Subfield[] = [];
  // A Map's iterator also visits what is added meanwhile, and each fragment is added once.
  const sets = new Map<SelectionSetNode | undefined, string | undefined>();
  for (const node of nodes) sets.set(node.selectionSet, undefined);
  for (const [set, on] of sets) {
    for (const selection of set?.selections ?? []) {
      if (!isIncluded(selection, document.variableValues as Variables)) continue;
      if (selection.kind === Kind.FIELD) {
        found.push({ node: selection, on });
        continue;
      }
      const isInline = selection.kind === Kind.INLINE_FRAGMENT;
      const fragment = isInline ? selection : document.fragments[selection.name.value];
      sets.set(fragment?.selectionSet, fragment?.typeCondition?.name.value ?? on);
    }
  }
  return found;
}

/** Whether `@skip` and `@include` leave it in. One that cannot be read fails in execution. */
export function isIncluded(selection: SelectionNode, variables: Variables): boolean {
  if (!selection.directives?.length) return true;
  const [skip, include] = [GraphQLSkipDirective, GraphQLIncludeDirective].map(
    (directive) => orNothing(() => getDirectiveValues(directive, selection, variables))?.if,
  );
  return skip !== true && include !== false;
}

export interface Selected {
  readonly plan: FieldPlan;
  readonly nodes: readonly FieldNode[];
}

/** The fields that are selected directly beneath one, for every type that it can return. */
export function selectedOn(
  { schema, fields }: SchemaPlan,
  { plan, nodes }: Selected,
  document: Document,
): Selected[] {
  const found: Selected[] = [];
  const types = objectTypesOf(schema, getNamedType(plan.field.type));
  for (const { node, on } of subfieldsOf(nodes, document)) {
    const matching = on === undefined ? types : objectTypesOf(schema, schema.getType(on));
    for (const type of matching) {
      const isPossible = matching === types || types.includes(type);
      const subfield = isPossible && fields.get(`${type.name}.${node.name.value}`);
      if (subfield) found.push({ plan: subfield, nodes: [node] });
    }
  }
  return found;
}

/** The fields that are selected beneath one at any depth, as far as a guard may lie ahead. */
export function* selectedBeneath(
  schema: SchemaPlan,
  start: Selected,
  document: Document,
): Generator<FieldPlan> {
  // Fragments can spread each other so as to select exponentially many fields.
  const visited = new Map<FieldNode | undefined, Set<GraphQLNamedType>>();
  const queue = [start];
  for (const above of queue) {
    for (const selected of selectedOn(schema, above, document)) {
      yield selected.plan;
      const type = getNamedType(selected.plan.field.type);
      if (!schema.waysToGuards.has(type.name)) continue;
      const seen = getOrCreate(visited, selected.nodes[0], () => new Set());
      if (!seen.has(type)) queue.push(selected);
      seen.add(type);
    }
  }
}

export const fieldNode = (value: string): FieldNode => ({
  kind: Kind.FIELD,
  name: { kind: Kind.NAME, value },
});

/** A resolver that reads its selection expects an object's field to have one. */
export const NOTHING_SELECTED: SelectionSetNode = {
  kind: Kind.SELECTION_SET,
  selections: [fieldNode('__typename')],
};

/** The `info` for a field that a guard resolves by itself, ahead of the executor. */
export function infoFor(
  { field, parentType, returnsObjects }: FieldPlan,
  info: GraphQLResolveInfo,
  prev: GraphQLResolveInfo['path'] | undefined,
  selected: FieldNode[] = [],
): GraphQLResolveInfo {
  const selectionSet = returnsObjects ? NOTHING_SELECTED : undefined;
  return {
    ...info,
    fieldName: field.name,
    fieldNodes: selected.length > 0 ? selected : [{ ...fieldNode(field.name), selectionSet }],
    returnType: field.type,
    parentType,
    path: { prev, key: field.name, typename: parentType.name },
  };
}

export function defaultArgs({ field }: FieldPlan): Record<string, unknown> {
  const args: Record<string, unknown> = {};
  for (const arg of field.args) {
    const value = defaultValueOf(arg);
    if (value !== undefined) args[arg.name] = value;
  }
  return args;
}

/** As `responsePathAsArray`, but with no spare room: an audit makes one for every field of every row. */
export function pathOf({ path }: GraphQLResolveInfo): (string | number)[] {
  let length = 0;
  for (let step: typeof path | undefined = path; step; step = step.prev) length++;
  const keys = new Array<string | number>(length);
  for (let step: typeof path | undefined = path; step; step = step.prev) keys[--length] = step.key;
  return keys;
}
