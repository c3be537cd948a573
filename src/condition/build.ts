import type { Predicate, Test, Value } from './Predicate.js';
import type { Link, PropertyType } from './Shape.js';

// Each of these simplifies as it builds, so `true` and `false` are left only at the top of a
// predicate, or as the whole condition of a relation.

export const allOf = (parts: readonly Predicate[]): Predicate => junction('and', parts);
export const anyOf = (parts: readonly Predicate[]): Predicate => junction('or', parts);

export function not(condition: Predicate): Predicate {
  if (typeof condition === 'boolean') return !condition;
  return condition.kind === 'not' ? condition.condition : Object.freeze({ kind: 'not', condition });
}

export function isIn(property: string, type: PropertyType, given: readonly Value[]): Predicate {
  const values = Object.freeze([...new Set(given)]);
  return values.length > 0 && Object.freeze({ kind: 'in', property, type, values });
}

export function isNull(property: string, type: PropertyType): Predicate {
  return Object.freeze({ kind: 'null', property, type });
}

export function related(link: Link, condition: Predicate): Predicate {
  return condition !== false && Object.freeze({ kind: 'related', ...link, condition });
}

function junction(kind: 'and' | 'or', parts: readonly Predicate[]): Predicate {
  const deciding = kind === 'or';
  if (parts.includes(deciding)) return deciding;
  const conditions = parts.flatMap((part): readonly Test[] => {
    if (typeof part === 'boolean') return [];
    return part.kind === kind ? part.conditions : [part];
  });
  if (conditions.length < 2) return conditions[0] ?? !deciding;
  return Object.freeze({ kind, conditions: Object.freeze(conditions) });
}
