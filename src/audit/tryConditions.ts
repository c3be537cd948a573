import type { Link } from '../condition/Link.js';
import type { Predicate } from '../condition/Predicate.js';
import type { Problems } from '../policy/problems.js';
import { ANONYMOUS, AUTHENTICATED } from '../policy/Role.js';
import type { CheckRule } from '../policy/Rule.js';
import { getOrCreate, quote } from '../support/values.js';
import { findCondition } from './findCondition.js';
import { type AccessModel, accountRoles, StandIn } from './StandIn.js';
import { questionOf } from './Survey.js';

/**
 * Runs each `where` for each role, on each entity that a rule gives it, and notices the conditions
 * that are not valid there, or that deleting a row can satisfy.
 * Gives the names of the permissions that they asked about.
 */
export async function tryConditions(model: AccessModel, problems: Problems): Promise<Set<string>> {
  const { plan, policy, engine } = model;
  const rules = plan.rules.filter(
    (rule): rule is CheckRule =>
      rule.kind === 'check' && typeof engine?.checks.get(rule.check) === 'object',
  );
  if (rules.length === 0) return new Set();
  const standIns = [...new Set([ANONYMOUS, AUTHENTICATED, ...policy.roles.keys()])].map(
    (id) => new StandIn(model, accountRoles(policy, [id])),
  );
  const timing = { now: Date.now(), canWait: true };
  const byQuestion = new Map<string, CheckRule[]>();
  for (const rule of rules) getOrCreate(byQuestion, questionOf(rule), () => []).push(rule);

  const asked = new Set<string>();
  for (const [rule, ...alike] of byQuestion.values()) {
    if (!rule) continue;
    const runs = await Promise.all(standIns.map(async (each) => findCondition(rule, each, timing)));
    for (const { name } of runs.flatMap((found) => found?.answers ?? [])) asked.add(name);
    const where = rule.coordinate + (alike.length > 0 ? ` and ${alike.length} more` : '');
    const subject = `${where}: the condition of ${quote(rule.check)}`;
    const mistake = runs.find((found) => found?.mistake)?.mistake;
    if (mistake) {
      const message = `${subject} is not valid for ${rule.entity}. ${mistake}`;
      problems.notice('invalid-condition', rule.place, message);
    }
    const link = runs
      .flatMap((found) => negatedLinks(found?.predicate ?? false, false))
      .find(({ entity }) => engine?.shapes.get(entity)?.exists !== true);
    if (link) {
      const message =
        `${subject} negates the relation ${quote(link.relation)}, and ${link.entity} has "exists". ` +
        `So deleting a row of ${link.entity} can open a row of ${rule.entity}.`;
      problems.notice('negated-relation', rule.place, message);
    }
  }
  return asked;
}

/** The relations that a predicate follows under an odd number of negations. */
function negatedLinks(test: Predicate, isNegated: boolean): Link[] {
  if (typeof test === 'boolean' || 'property' in test) return [];
  const within = (part: Predicate): Link[] => negatedLinks(part, isNegated);
  switch (test.kind) {
    case 'not':
      return negatedLinks(test.condition, !isNegated);
    case 'related':
      return [...(isNegated ? [test] : []), ...within(test.condition)];
    case 'reaches':
      return [...(isNegated ? test.paths.flat() : []), ...[test.where, test.while].flatMap(within)];
    default:
      return test.conditions.flatMap(within);
  }
}
