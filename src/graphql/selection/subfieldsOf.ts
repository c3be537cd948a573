import {
  type FieldNode,
  getDirectiveValues,
  GraphQLIncludeDirective,
  type GraphQLResolveInfo,
  GraphQLSkipDirective,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { orNothing } from '../../support/values.js';
import type { Variables } from '../compat.js';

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
