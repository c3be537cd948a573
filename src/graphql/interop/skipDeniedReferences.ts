import { refusalOf } from '../../rules/reduce.js';
import { andThen } from '../../support/maybePromise.js';
import type { Guard } from '../guard/Guard.js';
import type { FieldPlan } from '../plan/Plan.js';
import type { Resolver } from './ResolverSlot.js';

interface Representation {
  readonly __typename?: string;
}

export function isFederationEntities({ root, field, results }: FieldPlan): boolean {
  return root === 'query' && field.name === '_entities' && results !== undefined;
}

/**
 * A representation names its type, so the reference resolver of a type that permissions deny need
 * not run. A bare stub takes the object's place, for the guard of the result to deny.
 */
export function skipDeniedReferences(guard: Guard, resolve: Resolver): Resolver {
  return (parent, args, context, info) =>
    andThen(
      guard.deciderFor(guard.operations.find(context, info, info.path.prev === undefined), info),
      ({ caller: { permissions } }) => {
        const asked: Representation[] = args.representations;
        const isDenied = (each: Representation): boolean =>
          refusalOf(guard.plan.types.get(each.__typename ?? ''), permissions) !== undefined;
        if (!asked.some(isDenied)) return resolve(parent, args, context, info);
        const representations = asked.filter((each) => !isDenied(each));
        return andThen(resolve(parent, { ...args, representations }, context, info), (answer) => {
          if (!Array.isArray(answer)) return answer;
          let next = 0;
          return asked.map((each) =>
            isDenied(each) ? { __typename: each.__typename } : answer[next++],
          );
        });
      },
    );
}
