import { getNamedType } from 'graphql';
import type { FilterOptions } from '../../engine/Access.js';
import { A_BOOLEAN, A_NAME, assertOptions } from '../../support/assertOptions.js';
import { didYouMean } from '../../support/didYouMean.js';
import { quote } from '../../support/values.js';
import type { Guard } from '../guard/Guard.js';
import type { Gate, PlannedCheck } from '../plan/Gate.js';
import type { FieldPlan, PlannedInvalidation, SchemaPlan } from '../plan/Plan.js';

/** What a filter is made from: the rules at a coordinate, and which row they are to pick. */
export interface FilterPlan {
  readonly entity: string;
  readonly type: Gate | undefined;
  readonly field: FieldPlan | undefined;
  /** For a root field, where the row's id comes from: an argument's path, or `idFrom:` and a name. */
  readonly source: string | undefined;
  readonly gates: readonly Gate[];
  isAboutTheRow(check: PlannedCheck): boolean;
  /** Whether it is optional, and about an argument that a call for the row alone leaves out. */
  isLeftOut(check: PlannedCheck): boolean;
}

export const ID_FROM = 'idFrom:';

function sourceOf(of: PlannedCheck | PlannedInvalidation): string | undefined {
  const { idFrom } = 'rule' in of ? of.rule : of;
  return idFrom === undefined ? of.idArg?.join('.') : ID_FROM + idFrom;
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

  const gates = [type, field?.gate].filter((gate) => gate !== undefined);
  const checks = gates.flatMap((gate) => gate.checks);
  const onTheWay = field ? gatesOnTheWay(guard.plan, field) : [];
  const source = type ? undefined : pickSource(checks, field, options.idArg, fail);
  if (field?.root && field.root !== 'mutation' && source === undefined) {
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
      : source !== undefined && sourceOf(check) === source;
  const named = [
    ...checks.filter(hasTheId).flatMap(({ rule }) => rule.entity ?? []),
    ...(field?.invalidates ?? [])
      .filter((each) => sourceOf(each) === source)
      .map((each) => each.entity),
  ];
  const ownName = type?.coordinate ?? getNamedType(field?.field.type)?.name ?? '';
  const entity = named.includes(ownName) ? ownName : (named[0] ?? ownName);
  if (!guard.engine.entities.has(entity)) {
    fail(`its rules name no entity for the row, and there is no entity ${quote(entity)}.`);
  }
  const isAboutTheRow = (check: PlannedCheck): boolean =>
    checks.includes(check) && hasTheId(check) && check.rule.entity === entity;
  const isLeftOut = (check: PlannedCheck): boolean =>
    checks.includes(check) && Boolean(check.rule.optional) && check.isOmittable && !hasTheId(check);
  return { entity, type, field, source, gates: [...gates, ...onTheWay], isAboutTheRow, isLeftOut };
}

/** The gates of the fields that lead to a namespace. They have arguments and rows of their own. */
function gatesOnTheWay({ namespaces }: SchemaPlan, field: FieldPlan): Gate[] {
  const way = new Set(namespaces.get(field.parentType.name));
  for (const each of way)
    for (const above of namespaces.get(each.parentType.name) ?? []) way.add(above);
  return [...way].map(({ gate }) => gate);
}

function pickSource(
  checks: readonly PlannedCheck[],
  field: FieldPlan | undefined,
  given: string | undefined,
  fail: (cause: string) => never,
): string | undefined {
  const pathsOf = (rules: readonly (PlannedCheck | PlannedInvalidation)[]): string[] => [
    ...new Set(rules.flatMap((each) => sourceOf(each) ?? [])),
  ];
  const ofRules = pathsOf(checks);
  const paths = ofRules.length > 0 ? ofRules : pathsOf(field?.invalidates ?? []);
  if (given === undefined && paths.length < 2) return paths[0];
  if (given !== undefined && paths.includes(given)) return given;
  const choice =
    paths.length > 0 ? paths.map(quote).join(' or ') : 'nothing, as its rules name no id';
  return fail(`the option "idArg" must be ${choice}.`);
}
