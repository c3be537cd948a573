import { getNamedType } from 'graphql';
import { allOf } from '../../condition/build.js';
import type { Filter, Predicate } from '../../condition/Predicate.js';
import type { FilterOptions } from '../../engine/Access.js';
import type { Decider } from '../../engine/decisions/Decider.js';
import { A_BOOLEAN, A_NAME, assertOptions } from '../../support/assertOptions.js';
import { didYouMean } from '../../support/didYouMean.js';
import { quote } from '../../support/values.js';
import { checkOf } from '../decide/decide.js';
import { gatesOfGiven } from '../decide/inputs.js';
import type { Guard } from '../guard/Guard.js';
import { type Gate, isMetSiteWide, type PlannedCheck } from '../plan/Gate.js';
import type { FieldPlan, SchemaPlan } from '../plan/Plan.js';
import { coerceArguments } from './coerceArguments.js';
import { refusalOnTheWay } from './refusalOnTheWay.js';

/** What a filter is made from: the rules at a coordinate, and which row they are to pick. */
export interface FilterPlan {
  readonly entity: string;
  readonly type: Gate | undefined;
  readonly field: FieldPlan | undefined;
  /** For a root field, the path of the argument that takes the row's id. */
  readonly idArg: string | undefined;
  readonly checks: readonly PlannedCheck[];
  isAboutTheRow(check: PlannedCheck): boolean;
}

export function planFilter(guard: Guard, coordinate: string, options: FilterOptions): FilterPlan {
  assertOptions('filter', options, { partial: A_BOOLEAN, idArg: A_NAME });
  const { fields, types } = guard.plan;
  const field = fields.get(coordinate);
  const type = types.get(field?.parentType.name ?? coordinate);
  const fail = (cause: string): never => {
    throw new TypeError(`filter(${quote(String(coordinate))}): ${cause}`);
  };
  if (!field && !type) {
    const hint = didYouMean(String(coordinate), [...types.keys(), ...fields.keys()]);
    fail(`it is neither an object type nor a field of one.${hint}`);
  }
  if (options.partial && field?.root === 'mutation') {
    fail('"partial" gives too many rows, and no guard judges the rows of a write.');
  }
  if (type && options.idArg !== undefined) fail('"idArg" is for a root field.');

  const checks = [...(type?.checks ?? []), ...(field?.gate.checks ?? [])];
  const onTheWay = field ? checksOnTheWay(guard.plan, field) : [];
  const idArg = type ? undefined : idArgOf(checks, field, options.idArg, fail);
  if (field?.root && field.root !== 'mutation' && idArg === undefined) {
    fail(
      `it takes no row's id. For its rows, use filter(${quote(getNamedType(field.field.type).name)}).`,
    );
  }
  const isOwnId = ({ rule, idField }: PlannedCheck): boolean =>
    rule.entity === type?.coordinate &&
    idField === guard.engine.entities.get(rule.entity ?? '')?.idProperty;
  const hasTheId = (check: PlannedCheck): boolean =>
    type
      ? check.idField === 'id' || isOwnId(check)
      : idArg !== undefined && check.idArg?.join('.') === idArg;
  const named = [
    ...checks.filter(hasTheId).flatMap(({ rule }) => rule.entity ?? []),
    ...(field?.invalidates ?? [])
      .filter((each) => each.idArg.join('.') === idArg)
      .map((each) => each.entity),
  ];
  const ownName = type?.coordinate ?? getNamedType(field?.field.type)?.name ?? '';
  const entity = named.includes(ownName) ? ownName : (named[0] ?? ownName);
  if (!guard.engine.entities.has(entity)) {
    fail(`its rules name no entity for the row, and there is no entity ${quote(entity)}.`);
  }
  const isAboutTheRow = (check: PlannedCheck): boolean =>
    checks.includes(check) && hasTheId(check) && check.rule.entity === entity;
  return { entity, type, field, idArg, checks: [...checks, ...onTheWay], isAboutTheRow };
}

/** The checks on the fields that lead to a namespace. They have arguments and rows of their own. */
function checksOnTheWay({ namespaces }: SchemaPlan, field: FieldPlan): PlannedCheck[] {
  const way = new Set(namespaces.get(field.parentType.name));
  for (const each of way)
    for (const above of namespaces.get(each.parentType.name) ?? []) way.add(above);
  return [...way].flatMap(({ gate }) => gate.checks);
}

function idArgOf(
  checks: readonly PlannedCheck[],
  field: FieldPlan | undefined,
  given: string | undefined,
  fail: (cause: string) => never,
): string | undefined {
  const pathsOf = (rules: readonly { idArg?: readonly string[] | undefined }[]): string[] => [
    ...new Set(rules.flatMap(({ idArg }) => idArg?.join('.') ?? [])),
  ];
  const ofRules = pathsOf(checks);
  const paths = ofRules.length > 0 ? ofRules : pathsOf(field?.invalidates ?? []);
  if (given === undefined && paths.length < 2) return paths[0];
  if (given !== undefined && paths.includes(given)) return given;
  const choice =
    paths.length > 0 ? paths.map(quote).join(' or ') : 'nothing, as its rules name no id';
  return fail(`the option "idArg" must be ${choice}.`);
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
  const filter = (condition: Predicate): Filter =>
    Object.freeze({ entity: plan.entity, condition });
  if (isRefused(guard, plan, decider)) return filter(false);

  const conditions: Predicate[] = [];
  let obstacle: string | undefined;
  for (const planned of plan.checks) {
    if (isMetSiteWide(planned, decider.caller.permissions)) continue;
    const { where } = checkOf(planned, guard.engine);
    const run = where && (await decider.conditionOf(where));
    if (run?.fault) throw run.fault;
    if (run?.value === false) return filter(false);
    if (run && plan.isAboutTheRow(planned)) conditions.push(run.value as Predicate);
    else {
      const why = run
        ? 'is about another row, or takes its id from elsewhere'
        : 'is a function, and not a { where }';
      const { rule } = planned;
      const name = rule.kind === 'check' ? `the check ${quote(rule.check)}` : '@permission';
      obstacle ??= `${name} on ${rule.coordinate} ${why}.`;
    }
  }
  if (obstacle && !options.partial) throw new Error(`filter(${quote(coordinate)}): ${obstacle}`);
  // Rows move between groups, and no tag stands for those that the query did not return.
  if (plan.checks.some(({ rule }) => rule.kind === 'permission') && conditions.length > 0)
    decider.useForNow();
  return filter(allOf(conditions));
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
