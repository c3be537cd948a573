import { allOf, type Predicate, type Test } from '../condition/Predicate.js';
import { printPaths } from '../condition/printPredicate.js';
import { isInOrder } from '../condition/readValue.js';
import type { RowRule } from '../policy/Rule.js';
import type { Reduced } from '../rules/reduce.js';
import { type CheckNode, nodesIn, type RowNode } from '../rules/RuleTree.js';
import { questionOf, type Survey, withoutId } from './Survey.js';

/** What is known of the checks in two trees. */
export interface CheckFacts {
  /** Whether a rule gives the same answers in both. */
  isUnchanged(rule: RowRule): boolean;
  mayForbid(node: CheckNode): boolean;
}

/** For a tree that one survey has reduced, and a goal that another has. */
export function checkFacts(given: Survey, goal: Survey): CheckFacts {
  return {
    isUnchanged: (rule) => answersTo(rule, given) === answersTo(rule, goal),
    mayForbid: (node) => goal.mayForbid(node),
  };
}

/** A `where` that is not known may ask about any permission, and open rows to those who lack it. */
function answersTo(rule: RowRule, survey: Survey): string | undefined {
  const found = survey.conditionOf(rule);
  if (found?.predicate === undefined) return found && survey.standIn.holdings;
  return JSON.stringify(found.answers.map(({ name, rows }) => [name, rows]));
}

/** Whether each call that `given` allows is plainly allowed by `goal`. In doubt it says no. */
export function implies(given: Reduced, goal: Reduced, facts: CheckFacts): boolean {
  const certain = stepsOf(given);
  return stepsOf(goal).every(
    (step) =>
      follows(step, certain, [], facts) ||
      // A call takes one of the alternatives, and none before that one has forbidden it.
      certain.some(
        (each) =>
          each.kind === 'any' &&
          each.parts.every((taken, index) =>
            follows(step, [...certain, ...stepsOf(taken)], each.parts.slice(0, index), facts),
          ),
      ),
  );
}

function stepsOf(tree: Reduced): readonly Reduced[] {
  return tree.kind === 'all' ? tree.parts.flatMap(stepsOf) : [tree];
}

/** Whether `goal` allows a call that all of `passed` allow, and none of `tried` forbids. */
function follows(
  goal: Reduced,
  passed: readonly Reduced[],
  tried: readonly Reduced[],
  facts: CheckFacts,
): boolean {
  if (passed.some((each) => each.kind === 'decided' && !each.verdict.allowed)) return true;
  const holds = (part: Reduced): boolean => follows(part, passed, tried, facts);
  switch (goal.kind) {
    case 'decided':
      return goal.verdict.allowed;
    case 'all':
      return goal.parts.every(holds);
    case 'any': {
      const isHarmless = (part: Reduced): boolean =>
        !nodesIn(part, 'check').some(facts.mayForbid) ||
        tried.some((each) => startsWith(each, part, facts));
      const first = goal.parts.findIndex(holds);
      return first >= 0 && goal.parts.slice(0, first).every(isHarmless);
    }
    case 'row': {
      const parts = passed.flatMap((each) =>
        each.kind === 'row' && isSameRow(each, goal) && laxity(each) <= laxity(goal)
          ? each.part
          : [],
      );
      return parts.length > 0 && follows(goal.part, parts, [], facts);
    }
    case 'held': {
      const scopes = passed.flatMap((each) =>
        each.kind === 'held' && each.rule.kind === 'scope' ? each.rule.all : [],
      );
      return goal.rule.kind === 'scope' && goal.rule.all.every((scope) => scopes.includes(scope));
    }
    default: {
      if (passed.some((each) => isSameCheck(each, goal, facts))) return true;
      const known = passed.flatMap((each) => (each.kind === 'matching' ? each.predicate : []));
      return goal.kind === 'matching' && isWithin(allOf(known), goal.predicate);
    }
  }
}

/** Whether one alternative begins by asking all that another does, in the same order. */
function startsWith(whole: Reduced, start: Reduced, facts: CheckFacts): boolean {
  const steps = stepsOf(whole);
  return stepsOf(start).every((step, index) => isSameCheck(steps[index], step, facts));
}

/** Of a function, only its name and its parameters are known. */
function isSameCheck(a: Reduced | undefined, b: Reduced, facts: CheckFacts): boolean {
  if (a?.kind === 'row' && b.kind === 'row')
    return isSameRow(a, b) && isSameCheck(a.part, b.part, facts);
  const [one, other] = [a, b].map((each) =>
    each?.kind === 'check' || each?.kind === 'matching' ? each.rule : undefined,
  );
  return Boolean(one && other && questionOf(one) === questionOf(other) && facts.isUnchanged(one));
}

function isSameRow(a: RowNode<unknown>, b: RowNode<unknown>): boolean {
  return a.entity === b.entity && a.source.key === b.source.key;
}

/** An optional rule skips the nulls among its ids, and outside alternatives also allows a call with none. */
function laxity(node: RowNode<unknown>): number {
  return [undefined, 'neutral', 'allowed'].indexOf(withoutId(node));
}

/** Whether every row that matches `inner` plainly matches `outer`. */
function isWithin(inner: Predicate, outer: Predicate): boolean {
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
  if (outer.kind === 'reaches') {
    if (inner.kind !== 'reaches' || printPaths(inner.paths) !== printPaths(outer.paths))
      return isWithin(inner, outer.where);
    return isWithin(inner.where, outer.where) && isWithin(inner.while, outer.while);
  }
  if (!('property' in inner && 'property' in outer) || inner.property !== outer.property)
    return false;
  if (inner.kind === 'prefix' && outer.kind === 'prefix')
    return inner.prefix.startsWith(outer.prefix);
  if (inner.kind === 'pair' && outer.kind === 'pair')
    return inner.other === outer.other && inner.order === outer.order;
  if ('values' in inner && 'values' in outer) {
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
