import type { PermissionSet } from '../../policy/PermissionSet.js';
import { refusalOf } from '../decide/decide.js';
import type { Verdict } from '../plan/Verdict.js';
import type { FieldPlan, SchemaPlan } from '../plan/Plan.js';

/** A field's own refusal. One of a namespace is also out of reach if every way to the namespace is. */
export function refusalOnTheWay(
  schema: SchemaPlan,
  field: FieldPlan,
  held: PermissionSet,
  passed: readonly FieldPlan[] = NONE,
): Verdict | undefined {
  const own = refusalOf(field, held);
  const entrances = schema.namespaces.get(field.parentType.name);
  if (own || !entrances) return own;
  const refusals: (Verdict | undefined)[] = [];
  for (const each of entrances) {
    if (!passed.includes(each))
      refusals.push(refusalOnTheWay(schema, each, held, [...passed, each]));
  }
  return refusals.every(Boolean) ? refusals[0] : undefined;
}

const NONE: readonly FieldPlan[] = [];
