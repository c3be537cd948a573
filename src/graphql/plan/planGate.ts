import type { GraphQLField } from 'graphql';
import type { Problems } from '../../policy/problems.js';
import {
  type AnyRule,
  isRowRule,
  type RowRule,
  type Rule,
  type StaticRule,
} from '../../policy/Rule.js';
import { Gate, type PlannedCheck, type Step } from './Gate.js';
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
  written: readonly Rule[],
  problems: Problems,
  target?: Target,
): Gate {
  const closing: StaticRule[] = [];
  const fail = ({ place, coordinate: at }: Rule, message: string): void => {
    problems.error(place, `${coordinate}: ${message}`);
    // Such an error does not stop start-up, and the check would judge the wrong row.
    if (place.isLenient) closing.push({ kind: 'never', coordinate: at, place });
  };

  function gateOf(given: readonly Rule[], isAlternative: boolean): Gate {
    const [rules, steps]: [(StaticRule | AnyRule)[], Step[]] = [[], []];
    for (const rule of given) {
      if (rule.kind === 'public' || rule.kind === 'directive') continue;
      if (rule.kind === 'any' && isRowRule(rule)) {
        steps.push({ rule, alternatives: rule.alternatives.map((each) => gateOf(each, true)) });
      } else if (rule.kind === 'check' || (rule.kind === 'permission' && isRowRule(rule))) {
        steps.push({ rule, isAlternative, ...findId(rule, target, fail.bind(undefined, rule)) });
      } else {
        rules.push(rule);
      }
    }
    return new Gate(coordinate, isAlternative ? rules : [...rules, ...closing], steps);
  }
  return gateOf(written, false);
}

function findId(
  rule: RowRule,
  target: Target | undefined,
  fail: (message: string) => void,
): Pick<PlannedCheck, 'idArg' | 'idField' | 'isOmittable' | 'isCertain'> {
  const nowhere = { idArg: undefined, idField: undefined, isOmittable: false, isCertain: false };
  if (rule.idFrom !== undefined && !target)
    fail('a type has no arguments for "idFrom". Use "idField", or move the rule to a field.');
  if (rule.entity === undefined || rule.idFrom !== undefined) return nowhere;
  if (target?.hasObject && rule.idField !== undefined) return { ...nowhere, idField: rule.idField };
  if (target && (target.isRoot || rule.idArg !== undefined)) {
    if (rule.idField !== undefined) fail('a root field has no object for "idField". Use "idArg".');
    const id = readIdPath(rule.idArg ?? 'id', target.field, fail);
    if (!id) return nowhere;
    return { ...nowhere, idArg: id.path, isOmittable: id.isOmittable, isCertain: id.isCertain };
  }
  if (rule.idArg !== undefined) fail('a type has no arguments for "idArg". Use "idField".');
  if (rule.idField === undefined && target?.field.args.some((arg) => arg.name === 'id')) {
    fail('the id could be the argument\'s or the object\'s. Say idArg: "id" or idField: "id".');
  }
  return { ...nowhere, idField: rule.idField ?? 'id' };
}
