import { attempt, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate, toError } from '../../support/values.js';
import { unreadableVerdict } from '../decide/verdicts.js';
import type { Operation } from '../operation/Operation.js';
import type { Verdict } from '../plan/Verdict.js';
import type { FieldPlan } from '../plan/Plan.js';
import { holdProperty } from '../promises/holdPromises.js';
import { defaultArgs, infoFor } from '../selection/infoFor.js';
import { subfieldsOf } from '../selection/subfieldsOf.js';
import type { Call, Guard } from './Guard.js';
import type { Resolver } from './ResolverSlot.js';

/** An edge's node or its resolver's error, unless the field `node` itself is refused. */
export interface ResolvedNode {
  readonly refusal?: Verdict;
  readonly node?: unknown;
}

/** The call of `node` that `@omitDenied` on `edges` makes, ahead of the executor. */
export function nodeCallOf(guard: Guard, edges: Call, coordinate: string): Call {
  const plan = guard.plan.fields.get(coordinate) as FieldPlan;
  const { info } = edges;
  const selected = subfieldsOf(info.fieldNodes, info).map(({ node }) => node);
  const nodes = selected.filter(({ name }) => name.value === 'node');
  return { ...edges, plan, info: infoFor(plan, info, info.path, nodes) };
}

export function resolveNode(guard: Guard, call: Call, edge: unknown): MaybePromise<ResolvedNode> {
  const { plan, info } = call;
  const args = defaultArgs(plan);
  const isUnselected = !info.fieldNodes[0]?.selectionSet;
  if (
    isUnselected &&
    guard.delegated.has(edge, plan.parentType) &&
    guard.settings.mode !== 'report'
  ) {
    const reason = `@omitDenied cannot read "node" of a delegated ${plan.parentType.name}: it was not selected.`;
    return { refusal: unreadableVerdict(reason, undefined, guard.engine) };
  }
  const outcome = guard.judgeField(call, edge, args);
  if (!isPromise(outcome)) return resolveAllowed(guard, call, edge, args, outcome);
  holdProperty(edge, info);
  return outcome.then(resolveAllowed.bind(undefined, guard, call, edge, args));
}

function resolveAllowed(
  guard: Guard,
  { plan, operation, info }: Call,
  edge: unknown,
  args: object,
  refusal: Verdict | undefined,
): MaybePromise<ResolvedNode> {
  if (refusal) return { refusal };
  const keep = (node: unknown): ResolvedNode => {
    // A delegated node differs with the selection, and its resolver only reads a property.
    const isReusable = plan.field.args.length === 0 && !guard.delegated.has(edge, plan.parentType);
    if (isReusable) nodesOf(operation, plan).set(edge, node);
    return { node };
  };
  const resolve = (): unknown => guard.resolverOf(plan)(edge, args, operation.context, info);
  return attempt(resolve, keep, (error) => keep(toError(error)));
}

/** Gives the executor the node that was judged, so that its resolver runs once. */
export function reuseNodes(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  return (edge, args, context, info) => {
    const nodes = nodesOf(guard.operation(context, info), plan);
    return nodes.get(edge) ?? (nodes.has(edge) ? null : resolve(edge, args, context, info));
  };
}

function nodesOf(operation: Operation, plan: FieldPlan): Map<unknown, unknown> {
  return getOrCreate((operation.edgeNodes ??= new Map()), plan, newMap);
}

const newMap = (): Map<unknown, unknown> => new Map();
