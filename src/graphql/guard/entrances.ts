import type { GraphQLResolveInfo } from 'graphql';
import type { DelegatedObjects } from '../interop/DelegatedObjects.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import type { FieldPlan } from '../plan/Plan.js';
import { pathOf } from '../selection.js';
import type { Entrance } from './GuardCase.js';
import type { Operation } from './Operation.js';
import type { OperationRegistry } from './OperationRegistry.js';

/** Has the call of a field that leads to a namespace noted, since its rules apply to each write there. */
export function noteEntrance(
  { operations, delegated }: { operations: OperationRegistry; delegated: DelegatedObjects },
  plan: FieldPlan,
  resolve: Resolver,
): Resolver {
  return (object, args, context, info) => {
    const operation = operations.find(context, info, false);
    const parent = delegated.parentFor(object, plan.parentType, info);
    // A copy, since the resolver may change its arguments.
    const entrance = { plan, parent, args: { ...args }, above: entranceOf(operation, plan, info) };
    operation.notes<string, Entrance>(noteEntrance).set(pathOf(info).join(), entrance);
    return resolve(object, args, context, info);
  };
}

/** The nearest call above a field that was of one of its entrances. */
export function entranceOf(
  operation: Operation,
  { entrances }: FieldPlan,
  info: GraphQLResolveInfo,
): Entrance | undefined {
  const noted = operation.notes<string, Entrance>(noteEntrance);
  for (const path = pathOf(info); path.pop() !== undefined;) {
    const entrance = noted.get(path.join());
    if (entrance && entrances.includes(entrance.plan.coordinate)) return entrance;
  }
  return undefined;
}
