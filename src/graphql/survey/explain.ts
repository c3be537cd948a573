import type { Policy } from '../../policy/Policy.js';
import type { Place } from '../../policy/problems.js';
import { staticVerdict } from '../plan/staticVerdict.js';
import type { AppliedGate, Target } from './listTargets.js';
import { printRule } from './printRule.js';
import type { Reach } from './Reach.js';
import { rolesOfAccount, type Survey } from './Survey.js';

export interface ExplainedRule {
  /** The rule as a directive. */
  readonly rule: string;
  /** Where it is written. */
  readonly coordinate: string;
  readonly place: Place;
  readonly via: AppliedGate['via'];
  readonly access: Reach;
  readonly permissions: readonly { name: string; grantedBy: string[] }[];
  /** For a `where`, the rows that it gives these roles, in words. */
  readonly condition?: string;
  /** For a `where` whose rows are not known, why. */
  readonly obstacle?: string;
}

export interface Explanation {
  readonly coordinate: string;
  readonly roles: readonly string[];
  readonly access: Reach;
  /** How far the fields that lead to its type let the account come. */
  readonly route: Reach;
  readonly rules: readonly ExplainedRule[];
}

export function explain(
  target: Target,
  survey: Survey,
  policy: Policy,
  given: readonly string[],
): Explanation {
  const roles = rolesOfAccount(given);
  const grantsOf = (name: string): ExplainedRule['permissions'][number] => ({
    name,
    grantedBy: roles.filter((id) => policy.permissionsOf([id]).has(name)),
  });
  const rules = target.gates(survey).flatMap(({ gate, via }) =>
    [...gate.rules, ...gate.checks.map(({ rule }) => rule)].map((rule): ExplainedRule => {
      const isMet = rule.kind !== 'check' && staticVerdict(rule, survey.held).decision.allowed;
      const found = rule.kind === 'check' ? survey.conditionOf(rule) : undefined;
      return {
        rule: printRule(rule),
        coordinate: rule.coordinate,
        place: rule.place,
        via,
        access: rule.kind === 'check' ? survey.check(rule) : isMet ? 'yes' : 'no',
        permissions: rule.kind === 'permission' ? [...rule.all, ...rule.any].map(grantsOf) : [],
        ...(found &&
          (found.words === undefined ? { obstacle: found.obstacle } : { condition: found.words })),
      };
    }),
  );
  const { coordinate, typeName } = target;
  return { coordinate, roles, access: target.reach(survey), route: survey.route(typeName), rules };
}
