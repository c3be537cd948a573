import { type FieldNode, getNamedType, type GraphQLNamedType } from 'graphql';
import { getOrCreate } from '../../support/values.js';
import { objectTypesOf } from '../plan/objectTypesOf.js';
import type { FieldPlan, SchemaPlan } from '../plan/Plan.js';
import { type Document, subfieldsOf } from './subfieldsOf.js';

export interface Selected {
  readonly plan: FieldPlan;
  readonly nodes: readonly FieldNode[];
}

/** The fields that are selected directly beneath one, for every type that it can return. */
export function* selectedOn(
  { schema, fields }: SchemaPlan,
  { plan, nodes }: Selected,
  document: Document,
): Generator<Selected> {
  const types = objectTypesOf(schema, getNamedType(plan.field.type));
  for (const { node, on } of subfieldsOf(nodes, document)) {
    const matching = on === undefined ? types : objectTypesOf(schema, schema.getType(on));
    for (const type of matching) {
      const isPossible = matching === types || types.includes(type);
      const subfield = isPossible && fields.get(`${type.name}.${node.name.value}`);
      if (subfield) yield { plan: subfield, nodes: [node] };
    }
  }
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
