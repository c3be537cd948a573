import { allOf } from '../condition/Predicate.js';
import type { FoundCondition } from '../graphql/survey/findConditions.js';
import type { Target } from '../graphql/survey/listTargets.js';
import type { Survey } from '../graphql/survey/Survey.js';
import {
  type Hurdle,
  reachOf,
  rulesOf,
  type Veto,
  waysThrough,
} from '../graphql/survey/waysThrough.js';
import { isRowRule } from '../policy/Rule.js';
import { isWithin } from './isWithin.js';

interface AppliedCheck {
  readonly name: string;
  /** Equal for the checks that judge the same row at the same moment. */
  readonly row: string;
  readonly condition: FoundCondition | undefined;
  readonly skipsNulls: boolean;
}

type AppliedVeto = AppliedCheck & Pick<Veto, 'behind'>;

interface AppliedWay {
  readonly checks: readonly AppliedCheck[];
  /** Those that must not forbid. */
  readonly after: readonly AppliedVeto[];
}

/** A rule that roles alone do not decide. A call meets it by any one of its ways. */
interface AppliedRule {
  readonly place: string;
  readonly ways: readonly AppliedWay[];
}

/** A check on a field stops its resolver, and the same one on its result does not. */
export function checksOf(target: Target, survey: Survey): AppliedRule[] {
  return target.gates(survey).flatMap(({ gate, via }) => {
    // A row passes the rules of one type of a union, or of one input, not those of all.
    const isOneOfMany = via === 'its result' || via === 'a required input';
    const place = isOneOfMany ? `${via} ${gate.coordinate}` : via;
    const apply = ({ name, rule, condition, skipsNulls = false }: Hurdle): AppliedCheck => {
      const at = rule && !condition ? via : place;
      const row = JSON.stringify([at, rule?.entity, rule?.idArg, rule?.idField, rule?.idFrom]);
      return { name: `${at} ${name}`, row, condition, skipsNulls };
    };
    const applyVeto = (veto: Veto): AppliedVeto => ({ ...apply(veto), behind: veto.behind });
    return rulesOf(gate).flatMap((rule) => {
      const all = waysThrough(rule, gate, survey);
      if (!isRowRule(rule) && reachOf(all) !== 'check') return [];
      const ways = all
        .filter((way) => rule.kind !== 'any' || reachOf([way]) !== 'no')
        .map(({ hurdles, after }) => ({ checks: hurdles.map(apply), after: after.map(applyVeto) }));
      return { place, ways };
    });
  });
}

/** 1 if the new rules may allow something that the old did not, -1 if only the reverse, or 0. */
export function compareChecks(had: readonly AppliedRule[], has: readonly AppliedRule[]): number {
  if (!had.every((rule) => isImpliedBy(has, rule))) return 1;
  return has.every((rule) => isImpliedBy(had, rule)) ? 0 : -1;
}

/** Whether each call that meets `rules` plainly meets `rule`. */
function isImpliedBy(rules: readonly AppliedRule[], rule: AppliedRule): boolean {
  const certain = rules.flatMap(({ ways }) => (ways.length === 1 ? (ways[0]?.checks ?? []) : []));
  const meets = (taken: AppliedWay): boolean => {
    const passed = [...taken.checks, ...certain];
    const isHarmless = ({ name, behind }: AppliedVeto): boolean =>
      passed.some((each) => each.name === name) ||
      taken.after.some(
        (each) => each.name === name && each.behind.every((one) => behind.includes(one)),
      );
    return rule.ways.some(
      ({ checks, after }) =>
        after.every(isHarmless) && checks.every((check) => isEnforcedBy(passed, check)),
    );
  };
  return (
    meets({ checks: [], after: [] }) ||
    rules.some(({ place, ways }) => place === rule.place && ways.every(meets))
  );
}

/** Whether `given` deny all that `check` does. Of a function, only its name is known. */
function isEnforcedBy(given: readonly AppliedCheck[], check: AppliedCheck): boolean {
  const { name, row, condition } = check;
  const checks = given.filter(({ skipsNulls }) => check.skipsNulls || !skipsNulls);
  const twin = checks.find((each) => each.name === name);
  if (twin && (!twin.condition || !condition)) return true;
  if (twin?.condition && condition) {
    const [ours, theirs] = [twin.condition.asked, condition.asked];
    const gained =
      [...ours.holds].some((each) => !theirs.holds.has(each)) ||
      [...ours.onRows].some(
        ([key, { rows }]) => !isWithin(rows, theirs.onRows.get(key)?.rows ?? false),
      );
    const lost = [...theirs.holds].filter((each) => !ours.holds.has(each));
    // One function with the same answers gives one condition, though the clock has moved on.
    if (!gained && lost.length === 0) return true;
    if (twin.condition.predicate === undefined && condition.predicate === undefined)
      return !gained && !lost.some((each) => ours.lacks.has(each));
  }
  const known = checks.map((each) =>
    each.row === row ? (each.condition?.predicate ?? true) : true,
  );
  return isWithin(allOf(known), condition?.predicate ?? false);
}
