import { getNamedType, isObjectType } from 'graphql';
import { toId } from '../../condition/readValue.js';
import type { BoundCheck } from '../../engine/runs/BoundCheck.js';
import type { RunInput } from '../../engine/runs/CheckRun.js';
import { reduce, refusalOf } from '../../rules/reduce.js';
import { type Gate, nodesIn, type RowSource } from '../../rules/RuleTree.js';
import { all, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate, isObject } from '../../support/values.js';
import { type FieldPlan, isGuarded } from '../plan/Plan.js';
import { selectedOn } from '../selection.js';
import type { Call } from './Call.js';
import type { Guard } from './Guard.js';
import { NO_ARGS } from './GuardCase.js';

/** A check that each row of a list will meet. */
interface RowCheck {
  readonly check: BoundCheck;
  /** The row's property that has the entity's id, if that is known before the row is judged. */
  readonly property: string | undefined;
  /** Whether the id comes to the check as a client would send it. */
  readonly isArgument: boolean;
  readonly input: RunInput | undefined;
}

const WITHOUT_ARGS: RunInput = { parent: undefined, args: NO_ARGS };

/**
 * Waits once for what the checks on a list's rows would each wait for. It decides nothing: a row
 * that it overlooks is judged all the same, and only waits by itself.
 */
export function loadAhead(call: Call, rows: unknown[]): MaybePromise<unknown> {
  const { operation, decider, info } = call;
  if (rows.length < 2) return undefined;
  const known = operation.notes<object, RowCheck[]>(call.plan.field);
  const checks = getOrCreate(known, info.fieldNodes, () => rowChecksOf(call));
  if (checks.length === 0 || !rows.some(isObject)) return undefined;
  return all(
    checks.map((each) =>
      decider.loadAhead(each.check, idsIn.bind(undefined, rows, each), each.input),
    ),
  );
}

/** The checks of the rows' type, of their selected fields, and of what their `@can` fields ask. */
function rowChecksOf({ guard, plan, decider, info }: Call): RowCheck[] {
  const { permissions: held, fault } = decider.caller;
  if (fault || (plan.results?.isComplete && refusalOf(plan.results, held))) return [];
  const found: RowCheck[] = [];
  // In a union, only resolving a row's type would tell which checks are that row's.
  const isUniform = isObjectType(getNamedType(plan.field.type));

  /** The first check alone, since it may deny a row before the others run. */
  const add = (
    gate: Gate,
    propertyOf?: (source: RowSource) => string | undefined,
    input?: RunInput,
  ): void => {
    const left = reduce(gate, { held });
    const [[first], [leaf]] = [nodesIn(left, 'row', 'check'), nodesIn(left, 'check', 'group')];
    const source = first?.kind === 'row' ? first.source : undefined;
    if (!leaf || source?.from === 'finder' || (!source && !guard.engine.channel)) return;
    const property = isUniform && source ? propertyOf?.(source) : undefined;
    found.push({
      check: guard.engine.bind(leaf),
      property,
      isArgument: source?.from === 'argument',
      input,
    });
  };

  for (const gate of plan.results?.gates ?? []) add(gate, nameOfProperty, WITHOUT_ARGS);
  const selected = selectedOn(guard.plan, { plan, nodes: info.fieldNodes }, info).map(
    (each) => each.plan,
  );
  for (const field of new Set([guard.plan.fields.get(plan.edgeNode ?? ''), ...selected])) {
    if (!field || !isGuarded(field) || refusalOf(field.gate, held)) continue;
    add(field.gate, nameOfProperty, field.field.args.length === 0 ? WITHOUT_ARGS : undefined);
    for (const gate of field.results?.gates ?? []) add(gate);
    const target = guard.plan.fields.get(field.can?.target ?? '');
    if (target)
      add(target.gate, (source) => (asksByProperty(guard, field, source) ? 'id' : undefined));
  }
  return found;
}

const nameOfProperty = (source: RowSource): string | undefined =>
  source.from === 'property' ? source.name : undefined;

/** Whether a `@can` field's first check is about the row's `id` property, as it stands. */
function asksByProperty(guard: Guard, { parentType, can }: FieldPlan, source: RowSource): boolean {
  const id = guard.plan.fields.get(`${parentType.name}.id`);
  return (!id || guard.resolverOf(id) === guard.standIn) && source.key === can?.source.key;
}

function idsIn(
  rows: unknown[],
  { check: { entity }, property, isArgument }: RowCheck,
  most: number,
): string[] {
  const ids: string[] = [];
  if (!entity || property === undefined) return ids;
  for (const row of rows) {
    if (ids.length >= most) break;
    if (!isObject(row) || row instanceof Error || isPromise(row)) continue;
    try {
      const given = row[property];
      for (const value of Array.isArray(given) ? given : [given]) {
        const id = (isArgument ? entity.parseId(value) : undefined) ?? toId(value);
        if (id !== undefined) ids.push(id);
      }
    } catch {
      // The row's guard meets the error again, and reports it.
    }
  }
  return ids;
}
