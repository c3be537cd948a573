import type { Predicate, Test } from '../condition/Predicate.js';
import { isInOrder } from '../condition/readValue.js';

/** Whether every row that matches `inner` plainly matches `outer`. In doubt it says no. */
export function isWithin(inner: Predicate, outer: Predicate): boolean {
  if (inner === false || outer === true) return true;
  if (inner === true || outer === false) return false;
  if (inner.kind === 'or') return inner.conditions.every((each) => isWithin(each, outer));
  if (outer.kind === 'and') return outer.conditions.every((each) => isWithin(inner, each));
  return (
    (outer.kind === 'or' && outer.conditions.some((each) => isWithin(inner, each))) ||
    (inner.kind === 'and' && inner.conditions.some((each) => isWithin(each, outer))) ||
    isTestWithin(inner, outer)
  );
}

function isTestWithin(inner: Test, outer: Test): boolean {
  if (inner.kind === 'not' && outer.kind === 'not')
    return isWithin(outer.condition, inner.condition);
  if (inner.kind === 'related' && outer.kind === 'related')
    return inner.relation === outer.relation && isWithin(inner.condition, outer.condition);
  if (!('property' in inner && 'property' in outer) || inner.property !== outer.property)
    return false;
  if (inner.kind === 'in' && outer.kind === 'in') {
    const values = new Set(outer.values);
    return inner.values.every((value) => values.has(value));
  }
  if (inner.kind === 'order' && outer.kind === 'order') {
    if (inner.order === outer.order && inner.value === outer.value) return true;
    const isSameWay = inner.order.startsWith('lt') === outer.order.startsWith('lt');
    return isSameWay && isInOrder(outer.order, inner.value, outer.value);
  }
  return inner.kind === 'null' && outer.kind === 'null';
}
