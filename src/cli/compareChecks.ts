import { allOf } from '../condition/build.js';
import { printRule } from '../graphql/survey/printRule.js';
import type { FoundCondition } from '../graphql/survey/findConditions.js';
import type { Target } from '../graphql/survey/listTargets.js';
import type { Survey } from '../graphql/survey/Survey.js';
import { isWithin } from './isWithin.js';

interface AppliedCheck {
  readonly name: string;
  /** Equal for the checks that judge the same row at the same moment. */
  readonly row: string;
  readonly condition: FoundCondition | undefined;
}

/** A check on a field stops its resolver, and the same one on its result does not. */
export function checksOf(target: Target, survey: Survey): AppliedCheck[] {
  return target.gates(survey).flatMap(({ gate, via }) =>
    gate.checks.map(({ rule }) => {
      const condition = rule.kind === 'check' ? survey.conditionOf(rule) : undefined;
      // A row passes the rules of one type of a union, or of one input, not those of all.
      const isOneOfMany = via === 'its result' || via === 'a required input';
      const place = condition && isOneOfMany ? `${via} ${gate.coordinate}` : via;
      const row = JSON.stringify([place, rule.entity, rule.idArg, rule.idField]);
      return { name: `${place} ${printRule(rule)}`, row, condition };
    }),
  );
}

/** 1 if the new checks may allow something that the old did not, -1 if only the reverse, or 0. */
export function compareChecks(had: readonly AppliedCheck[], has: readonly AppliedCheck[]): number {
  if (!had.every((check) => isEnforcedBy(has, check))) return 1;
  return has.every((check) => isEnforcedBy(had, check)) ? 0 : -1;
}

/** Whether `checks` deny all that `check` does. Of a function, only its name is known. */
function isEnforcedBy(checks: readonly AppliedCheck[], check: AppliedCheck): boolean {
  const { name, row, condition } = check;
  const twin = checks.find((each) => each.name === name);
  if (twin && (!twin.condition || !condition)) return true;
  if (twin?.condition && condition) {
    const { holds, lacks, predicate } = twin.condition;
    const gained = [...holds].some((each) => !condition.holds.has(each));
    const lost = [...condition.holds].filter((each) => !holds.has(each));
    // One function with the same answers gives one condition, though the clock has moved on.
    if (!gained && lost.length === 0) return true;
    if (predicate === undefined && condition.predicate === undefined)
      return !gained && !lost.some((each) => lacks.has(each));
  }
  const known = checks.map((each) =>
    each.row === row ? (each.condition?.predicate ?? true) : true,
  );
  return isWithin(allOf(known), condition?.predicate ?? false);
}
