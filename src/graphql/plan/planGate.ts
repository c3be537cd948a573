import type { GraphQLField } from 'graphql';
import type { Problems } from '../../policy/problems.js';
import { isRowRule, type RowRule, type Rule, type StaticRule } from '../../policy/Rule.js';
import { Gate, type PlannedCheck } from './Gate.js';
import { readIdPath } from './readIdPath.js';

/** The field that rules apply to. Absent for a rule on a type. */
export interface Target {
  readonly field: GraphQLField<unknown, unknown>;
  readonly isRoot: boolean;
  /** A namespace's field is a root field that has one. */
  readonly hasObject: boolean;
}

export function planGate(
  coordinate: string,
  rules: readonly Rule[],
  problems: Problems,
  target?: Target,
): Gate {
  const staticRules = rules.filter(
    (rule): rule is StaticRule => rule.kind !== 'public' && !isRowRule(rule),
  );
  const checks = rules
    .filter((rule): rule is RowRule => isRowRule(rule))
    .map((rule) => {
      const fail = (message: string): void => {
        problems.error(rule.place, `${coordinate}: ${message}`);
        // Such an error does not stop start-up, and the check would judge the wrong row.
        if (rule.place.isLenient)
          staticRules.push({ kind: 'never', coordinate: rule.coordinate, place: rule.place });
      };
      return planCheck(rule, target, fail);
    });
  return new Gate(coordinate, staticRules, checks);
}

function planCheck(
  rule: RowRule,
  target: Target | undefined,
  fail: (message: string) => void,
): PlannedCheck {
  const unplaced = { rule, idArg: undefined, idField: undefined };
  if (rule.entity === undefined) return unplaced;
  if (target?.hasObject && rule.idField !== undefined)
    return { ...unplaced, idField: rule.idField };
  if (target && (target.isRoot || rule.idArg !== undefined)) {
    if (rule.idField !== undefined) fail('a root field has no object for "idField". Use "idArg".');
    return { ...unplaced, idArg: readIdPath(rule.idArg ?? 'id', target.field, fail)?.path };
  }
  if (rule.idArg !== undefined) fail('a type has no arguments for "idArg". Use "idField".');
  if (rule.idField === undefined && target?.field.args.some((arg) => arg.name === 'id')) {
    fail('the id could be the argument\'s or the object\'s. Say idArg: "id" or idField: "id".');
  }
  return { ...unplaced, idField: rule.idField ?? 'id' };
}
