import { andThen, attempt, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate, toError } from '../../support/values.js';
import { unreadableVerdict } from '../decide/decide.js';
import type { Operation } from '../operation/Operation.js';
import type { Verdict } from '../plan/Gate.js';
import type { FieldPlan } from '../plan/Plan.js';
import { holdProperty } from '../promises/holdPromises.js';
import { defaultArgs, infoFor } from '../selection/infoFor.js';
import { subfieldsOf } from '../selection/subfieldsOf.js';
import type { Call, Guard } from './Guard.js';
import type { Resolver } from './ResolverSlot.js';

/** An edge's node or its resolver's error, unless the field `node` itself is refused. */
interface ResolvedNode {
  readonly refusal?: Verdict;
  readonly node?: unknown;
}

/** The call of `node` that `@omitDenied` on `edges` makes, ahead of the executor. */
export function nodeCallOf(edges: Call, plan: FieldPlan): Call {
  const { info } = edges;
  const selected = subfieldsOf(info.fieldNodes, info).map(({ node }) => node);
  const nodes = selected.filter(({ name }) => name.value === 'node');
  return { ...edges, plan, info: infoFor(plan, info, info.path, nodes) };
}

export function resolveNode(guard: Guard, call: Call, edge: unknown): MaybePromise<ResolvedNode> {
  const { plan, operation, info } = call;
  const args = defaultArgs(plan);
  const isDelegated = guard.delegated.has(edge, plan.parentType);
  if (isDelegated && !info.fieldNodes[0]?.selectionSet && guard.settings.mode !== 'report') {
    const reason = `@omitDenied cannot read "node" of a delegated ${plan.parentType.name}: it was not selected.`;
    return { refusal: unreadableVerdict(reason, undefined, guard.engine) };
  }
  const keep = (node: unknown): ResolvedNode => {
    // A delegated node differs with the selection, and its resolver only reads a property.
    if (plan.field.args.length === 0 && !isDelegated) nodesOf(operation, plan).set(edge, node);
    return { node };
  };
  const outcome = guard.judgeField(call, edge, args);
  if (isPromise(outcome)) holdProperty(edge, info);
  return andThen(outcome, (refusal) => {
    if (refusal) return { refusal };
    const resolve = (): unknown => guard.resolverOf(plan)(edge, args, operation.context, info);
    return attempt(resolve, keep, (error) => keep(toError(error)));
  });
}

/** Gives the executor the node that was judged, so that its resolver runs once. */
export function reuseNodes(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  return (edge, args, context, info) => {
    const nodes = nodesOf(guard.operation(context, info), plan);
    return nodes.has(edge) ? nodes.get(edge) : resolve(edge, args, context, info);
  };
}

function nodesOf(operation: Operation, plan: FieldPlan): Map<unknown, unknown> {
  return getOrCreate((operation.edgeNodes ??= new Map()), plan, () => new Map());
}
