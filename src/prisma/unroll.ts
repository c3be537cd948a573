import {
  allOf,
  anyOf,
  not,
  type Predicate,
  type ReachesPredicate,
  related,
} from '../condition/Predicate.js';
import { quote } from '../support/values.js';

/** With several paths, each level multiplies the size of the `where`. */
const MOST_WAYS = 1024;

/** The predicate with each `reaches` written out as relations, to the `maxDepth` of its entity. */
export function unroll(
  predicate: Predicate,
  entity: string,
  maxDepthOf: (entity: string) => number | undefined,
): Predicate {
  function within(test: Predicate, entity: string, isNegated: boolean): Predicate {
    if (typeof test === 'boolean') return test;
    switch (test.kind) {
      case 'not':
        return not(within(test.condition, entity, !isNegated));
      case 'and':
      case 'or': {
        const parts = test.conditions.map((each) => within(each, entity, isNegated));
        return test.kind === 'and' ? allOf(parts) : anyOf(parts);
      }
      case 'related':
        return related(test, within(test.condition, test.entity, isNegated));
      case 'reaches':
        return levelsOf(test, entity, isNegated);
      default:
        return test;
    }
  }

  function levelsOf(reaches: ReachesPredicate, entity: string, isNegated: boolean): Predicate {
    const maxDepth = checkedDepth(entity, maxDepthOf(entity), reaches.paths.length);
    const isGoal = within(reaches.where, entity, isNegated);
    const goesOn = within(reaches.while, entity, isNegated);
    // What lies past the last level is not known. Under a `not` it must count as a match, or its row is let in.
    let rest: Predicate = isNegated;
    for (let level = maxDepth; level >= 0; level--) {
      const ways: Predicate[] = reaches.paths.map((path) =>
        path.reduceRight(
          (end, step) =>
            related(step, allOf([within(step.condition, step.entity, isNegated), end])),
          rest,
        ),
      );
      rest = anyOf([isGoal, allOf([goesOn, anyOf(ways)])]);
    }
    return rest;
  }

  return within(predicate, entity, false);
}

function checkedDepth(entity: string, maxDepth: number | undefined, paths: number): number {
  if (maxDepth === undefined) {
    throw new TypeError(
      `toPrisma: the filter follows a tree of ${quote(entity)}, and a Prisma "where" cannot recurse. ` +
        'Give that model a "maxDepth", or use "fieldgate/sql".',
    );
  }
  if (paths ** maxDepth <= MOST_WAYS) return maxDepth;
  throw new RangeError(
    `toPrisma: ${paths} paths lead from ${quote(entity)} back to it, too many for a "maxDepth" of ` +
      `${maxDepth}. Lower it, or use "fieldgate/sql".`,
  );
}
