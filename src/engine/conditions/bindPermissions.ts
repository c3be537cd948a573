import { allOf, anyOf } from '../../condition/build.js';
import type { Predicate } from '../../condition/Predicate.js';
import type { PermissionRule } from '../../policy/Rule.js';
import { AccessResult } from '../../result/AccessResult.js';
import type { Entity } from '../rows/Entity.js';
import { BoundCheck, type Program } from '../runs/BoundCheck.js';
import type { Reader } from '../runs/checkInput.js';

/** It follows from the policy and the account alone, so a response that rests on it may be kept. */
const result = AccessResult.allowed().setCacheMaxAge(Infinity);

/** The rows that meet a rule. Each of its names may be held through another group. */
export function rowsMeeting(
  { all, any }: PermissionRule,
  rowsWith: (name: string) => Predicate,
): Predicate {
  return allOf([...all.map(rowsWith), any.length === 0 || anyOf(any.map(rowsWith))]);
}

/** The check whose runs give, as a predicate, the rows on which the caller holds some permissions. */
export function bindPermissions(rule: PermissionRule, entity: Entity): BoundCheck {
  const call = (run: Reader): Predicate =>
    rowsMeeting(rule, (name) => run.rowsWith(name, entity.shape));
  const program: Program = { call, read: (value) => ({ result, value }), isShared: false };
  return new BoundCheck(`@permission on ${entity.name}`, program, undefined);
}
