import { allOf, anyOf } from '../../condition/build.js';
import type { Filter, Predicate } from '../../condition/Predicate.js';
import type { FilterOptions } from '../../engine/Access.js';
import { MEMBERSHIPS } from '../../engine/caller/ContextValues.js';
import type { Decider } from '../../engine/decisions/Decider.js';
import { quote } from '../../support/values.js';
import { gatesOfGiven } from '../decide/inputs.js';
import { checkOf } from '../decide/runCheck.js';
import type { Guard } from '../guard/Guard.js';
import {
  isAny,
  isMetSiteWide,
  type PlannedAny,
  type PlannedCheck,
  type Step,
} from '../plan/Gate.js';
import { coerceArguments } from './coerceArguments.js';
import { type FilterPlan, planFilter } from './planFilter.js';
import { refusalOnTheWay } from './refusalOnTheWay.js';

/** The rows that some rules allow. With an obstacle they are too many, and it says which rule is why. */
interface Rows {
  readonly predicate: Predicate;
  readonly obstacle?: string | undefined;
}

/** The rows that pass the rules at a coordinate. Rejects if a rule that matters is no condition on them. */
export async function filterOf(
  guard: Guard,
  decider: Decider,
  coordinate: string,
  options: FilterOptions,
): Promise<Filter> {
  const plan = planFilter(guard, coordinate, options);
  const { fault } = decider.caller;
  if (fault) throw fault;
  const steps = plan.gates.flatMap((gate) => gate.steps);
  const { predicate, obstacle }: Rows = isRefused(guard, plan, decider)
    ? { predicate: false }
    : await passingAll(steps, plan, decider);
  if (obstacle && !options.partial) throw new Error(`filter(${quote(coordinate)}): ${obstacle}`);
  return Object.freeze({ entity: plan.entity, condition: predicate });
}

async function passingAll(
  steps: readonly Step[],
  plan: FilterPlan,
  decider: Decider,
): Promise<Rows> {
  const parts: Rows[] = [];
  for (const step of steps) {
    const rows = await (isAny(step)
      ? passingAny(step, plan, decider)
      : passing(step, plan, decider));
    if (rows.predicate === false) return rows;
    parts.push(rows);
  }
  return join(allOf, parts);
}

async function passingAny(
  { alternatives }: PlannedAny,
  plan: FilterPlan,
  decider: Decider,
): Promise<Rows> {
  const { engine, permissions } = decider.caller;
  const parts: Rows[] = [];
  let mayForbid = false;
  for (const gate of alternatives.filter((each) => !each.refusal(permissions))) {
    const rows = await passingAll(gate.steps, plan, decider);
    // After an alternative that allows every row, only an earlier function matters: it may forbid.
    if (rows.predicate === true && !rows.obstacle)
      return mayForbid ? join(anyOf, [...parts, rows]) : rows;
    parts.push(rows);
    mayForbid ||=
      rows.obstacle !== undefined && gate.checks.some((each) => !checkOf(each, engine).where);
  }
  return join(anyOf, parts);
}

async function passing(planned: PlannedCheck, plan: FilterPlan, decider: Decider): Promise<Rows> {
  const { rule, isAlternative } = planned;
  const { engine, permissions } = decider.caller;
  if (plan.isLeftOut(planned)) return { predicate: !isAlternative };
  // Whether an optional rule about another row applies differs from row to row.
  const isSureToApply = !rule.optional || plan.isAboutTheRow(planned);
  if (isMetSiteWide(planned, permissions) && (isSureToApply || !isAlternative))
    return { predicate: true };
  const { where } = checkOf(planned, engine);
  const run = where && (await decider.conditionOf(where));
  if (run?.fault) throw run.fault;
  if (run && plan.isAboutTheRow(planned)) {
    // Rows move between groups, and no tag stands for those that the query did not return.
    if (typeof run.value !== 'boolean' && run.toResult().cacheContexts.includes(MEMBERSHIPS))
      decider.useForNow();
    return { predicate: run.value as Predicate };
  }
  if (run?.value === false && (isSureToApply || isAlternative)) return { predicate: false };
  const name =
    rule.kind === 'check'
      ? `the check ${quote(rule.check)}`
      : `@permission for ${[...rule.all, ...rule.any].map(quote).join(', ')}`;
  const why = run
    ? 'is about another row, or takes its id from elsewhere'
    : 'is a function, and not a { where }';
  return { predicate: true, obstacle: `${name} on ${rule.coordinate} ${why}.` };
}

function join(combine: (parts: Predicate[]) => Predicate, parts: readonly Rows[]): Rows {
  return {
    predicate: combine(parts.map(({ predicate }) => predicate)),
    obstacle: parts.find(({ obstacle }) => obstacle)?.obstacle,
  };
}

/** By permissions, those on the arguments that no call can leave out included. */
function isRefused(guard: Guard, { type, field }: FilterPlan, { caller }: Decider): boolean {
  const held = caller.permissions;
  if (type?.refusal(held)) return true;
  if (!field) return false;
  if (refusalOnTheWay(guard.plan, field, held)) return true;
  const { inputDepth } = guard.settings.limits;
  const required = gatesOfGiven(field.inputs, coerceArguments(field, {}, inputDepth), inputDepth);
  return [...required].some((gate) => gate.refusal(held));
}
