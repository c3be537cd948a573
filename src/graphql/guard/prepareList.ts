import { defaultFieldResolver, getNamedType, isObjectType } from 'graphql';
import type { Need } from '../../engine/decisions/Decider.js';
import { toId } from '../../engine/rows/toId.js';
import type { BoundCheck } from '../../engine/runs/BoundCheck.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate, isObject } from '../../support/values.js';
import { checkOf } from '../decide/runCheck.js';
import { NO_ARGS } from '../decide/Subject.js';
import type { Gate, PlannedCheck } from '../plan/Gate.js';
import type { FieldPlan } from '../plan/Plan.js';
import { selectedOn } from '../selection/selectedFields.js';
import type { Call, Guard } from './Guard.js';

/** A check that each row of a list will meet. */
interface RowCheck {
  readonly check: BoundCheck;
  /** The row's property that has the entity's id, if that is known before the row is judged. */
  readonly property: string | undefined;
  /** Whether the id comes to the check as a client would send it. */
  readonly isArgument: boolean;
  readonly args: object | undefined;
}

/**
 * Waits once for what the checks on a list's rows would each wait for. It decides nothing: a row
 * that it overlooks is judged all the same, and only waits by itself.
 */
export function prepareList(guard: Guard, call: Call, rows: unknown[]): MaybePromise<unknown> {
  const { operation, decider, info } = call;
  if (rows.length < 2) return undefined;
  const known = operation.notes<object, RowCheck[]>(call.plan.field);
  const checks = getOrCreate(known, info.fieldNodes, () => rowChecksOf(guard, call));
  if (checks.length === 0 || !rows.some(isObject)) return undefined;
  return decider.prepare(checks.map((each): Need => ({ ...each, ids: idsIn(rows, each) })));
}

/** The checks of the rows' type, of their selected fields, and of what their `@can` fields ask. */
function rowChecksOf(guard: Guard, { plan, decider, info }: Call): RowCheck[] {
  const { permissions, fault } = decider.caller;
  if (fault || plan.results?.refusal(permissions)) return [];
  const found: RowCheck[] = [];
  // In a union, only resolving a row's type would tell which checks are that row's.
  const isUniform = isObjectType(getNamedType(plan.field.type));
  // The first check alone, since it may deny a row before the others run.
  const add = (
    gate: Gate,
    propertyOf?: (planned: PlannedCheck) => string | undefined,
    args?: object,
  ): void => {
    const planned = gate.firstCheck(permissions);
    if (!planned || planned.rule.idFrom !== undefined) return;
    const check = checkOf(planned, guard.engine);
    const isArgument = planned.idArg !== undefined;
    if (!check.entity && !guard.engine.channel) return;
    found.push({
      check,
      property: isUniform ? propertyOf?.(planned) : undefined,
      isArgument,
      args,
    });
  };
  const addOwn = (gate: Gate, args?: object): void => add(gate, ({ idField }) => idField, args);

  for (const gate of plan.results?.gates.values() ?? []) addOwn(gate, NO_ARGS);
  const selected = [...selectedOn(guard.plan, { plan, nodes: info.fieldNodes }, info)];
  const edgeNode = guard.plan.fields.get(plan.edgeNode ?? '');
  for (const field of new Set([edgeNode, ...selected.map((each) => each.plan)])) {
    if (!field || field.gate.refusal(permissions)) continue;
    addOwn(field.gate, field.field.args.length === 0 ? NO_ARGS : undefined);
    for (const gate of field.results?.gates.values() ?? []) add(gate);
    const target = guard.plan.fields.get(field.can?.target ?? '');
    if (target)
      add(target.gate, (first) => (asksByProperty(guard, field, first) ? 'id' : undefined));
  }
  return found;
}

/** Whether a `@can` field's first check is about the row's `id` property, as it stands. */
function asksByProperty(
  guard: Guard,
  { parentType, can }: FieldPlan,
  first: PlannedCheck,
): boolean {
  const id = guard.plan.fields.get(`${parentType.name}.id`);
  if (id && guard.resolverOf(id) !== defaultFieldResolver) return false;
  return first.idArg?.join() === can?.idArg.join();
}

function idsIn(rows: unknown[], { check: { entity }, property, isArgument }: RowCheck): string[] {
  const ids: string[] = [];
  if (!entity || property === undefined) return ids;
  const add = (value: unknown): void => {
    const id = (isArgument ? entity.parseId(value) : undefined) ?? toId(value);
    if (id !== undefined) ids.push(id);
  };
  for (const row of rows) {
    if (!isObject(row) || row instanceof Error || isPromise(row)) continue;
    try {
      const value = row[property];
      if (Array.isArray(value)) value.forEach(add);
      else add(value);
    } catch {
      // The row's guard meets the error again, and reports it.
    }
  }
  return ids;
}
