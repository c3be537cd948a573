import type { Problems } from '../../policy/problems.js';
import { gatesWithin, type SchemaPlan } from './Plan.js';
import { placeOf } from './readDirectives.js';

const IN_A_QUERY = new Set([
  'QUERY',
  'MUTATION',
  'SUBSCRIPTION',
  'FIELD',
  'FRAGMENT_DEFINITION',
  'FRAGMENT_SPREAD',
  'INLINE_FRAGMENT',
  'VARIABLE_DEFINITION',
  'FRAGMENT_VARIABLE_DEFINITION',
]);

/** No guard sees the arguments of a directive that a caller writes, so they must hold nothing guarded. */
export function validateQueryDirectives(plan: SchemaPlan, problems: Problems): void {
  for (const { name, args, locations } of plan.schema.getDirectives()) {
    for (const arg of locations.some((each) => IN_A_QUERY.has(each)) ? args : []) {
      const guarded = gatesWithin(plan, arg.type).map(({ coordinate }) => coordinate);
      if (guarded.length === 0) continue;
      const value = guarded.find((coordinate) => plan.enumValues.has(coordinate));
      const message =
        `@${name}(${arg.name}:): any caller can send ${value ?? guarded[0]} here, because no rule applies ` +
        "to a directive's argument. Give the argument a type without rules.";
      // Released programs may have such an input field, and must keep starting.
      if (value) problems.error(placeOf(arg.astNode), message);
      else problems.notice('unguarded-directive', placeOf(arg.astNode), message);
    }
  }
}
