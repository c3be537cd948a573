import {
  allOf,
  anyOf,
  type CallerPredicate,
  type Filter,
  not,
  type Predicate,
  reaches,
  related,
} from './Predicate.js';
import type { Shape, Shapes } from './Shape.js';

/** A predicate as a database must run it. The guard needs no `exists` in it, since its loaders leave such rows out. */
export function filterFor(shape: Shape, predicate: Predicate, shapes: Shapes): Filter {
  const existsOf = (entity: string): Predicate => shapes.get(entity)?.exists ?? true;
  const within = (test: Predicate): Predicate => {
    if (typeof test === 'boolean' || 'property' in test) return test;
    switch (test.kind) {
      case 'not':
        return not(within(test.condition));
      case 'reaches': {
        const paths = test.paths.map((path) =>
          path.map((step) => ({ ...step, condition: existsOf(step.entity) })),
        );
        return reaches(test, paths, within(test.where), within(test.while));
      }
      case 'related': {
        const { condition, ...link } = test;
        return related(link, allOf([within(condition), existsOf(link.entity)]));
      }
      default:
        return (test.kind === 'and' ? allOf : anyOf)(test.conditions.map(within));
    }
  };
  const condition = allOf([within(predicate), shape.exists]);
  return Object.freeze({ entity: shape.name, condition }) as Filter;
}

/** What a predicate says of a row's own properties. Every row that matches the predicate matches this. */
export function ownPartOf(predicate: CallerPredicate, isNegated = false): Predicate {
  if (typeof predicate === 'boolean' || 'property' in predicate) return predicate;
  if (predicate.kind === 'not') return not(ownPartOf(predicate.condition, !isNegated));
  if (predicate.kind !== 'and' && predicate.kind !== 'or') return !isNegated;
  const parts = predicate.conditions.map((each) => ownPartOf(each, isNegated));
  return predicate.kind === 'and' ? allOf(parts) : anyOf(parts);
}
