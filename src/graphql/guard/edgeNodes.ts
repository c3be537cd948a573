import type { FieldNode, GraphQLResolveInfo } from 'graphql';
import { faultDecision, type Verdict, verdictOf } from '../../rules/Verdict.js';
import { attempt, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { toError } from '../../support/values.js';
import { holdProperty } from '../interop/holdPromises.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import type { FieldPlan } from '../plan/Plan.js';
import { defaultArgs, infoFor, NOTHING_SELECTED, subfieldsOf } from '../selection.js';
import { Call, type Refusal } from './Call.js';
import type { Guard } from './Guard.js';
import { unreadable } from './GuardCase.js';
import type { Operation } from './Operation.js';

/** An edge's node or its resolver's error, unless the field `node` itself is refused. */
export interface ResolvedNode {
  readonly refusal?: Verdict;
  readonly node?: unknown;
}

/** The call of `node` that `@omitDenied` on `edges` makes, ahead of the executor. */
export function nodeCallOf(edges: Call, coordinate: string): Call {
  const { guard, context, info, operation, decider } = edges;
  const plan = guard.plan.fields.get(coordinate) as FieldPlan;
  const selected = subfieldsOf(info.fieldNodes, info).map(({ node }) => node);
  const nodes = selected.filter(({ name }) => name.value === 'node');
  // A resolver may fetch only what is selected, so it gets what the executor would give it for one alias.
  const keyOf = ({ alias, name }: FieldNode): string => (alias ?? name).value;
  const first = [...new Set(nodes)].filter((node) => keyOf(node) === keyOf(nodes[0] as FieldNode));
  const call = new Call(guard, plan, context, infoFor(plan, info, info.path, first), operation);
  return Object.assign(call, { decider });
}

export function resolveNode(call: Call, edge: unknown): MaybePromise<ResolvedNode> {
  const { guard, plan, info } = call;
  const args = defaultArgs(plan);
  if (
    isUnselected(info) &&
    guard.delegated.has(edge, plan.parentType) &&
    guard.settings.mode !== 'report'
  ) {
    const reason = `@omitDenied cannot read "node" of a delegated ${plan.parentType.name}: it was not selected.`;
    return { refusal: verdictOf(undefined, unreadable(reason, guard.engine)) };
  }
  const refusal = call.judge(guard.checkpointOf(plan), edge, args);
  if (!isPromise(refusal)) return resolveAllowed(call, edge, args, refusal);
  holdProperty(edge, info);
  return refusal.then(resolveAllowed.bind(undefined, call, edge, args));
}

function resolveAllowed(
  { guard, plan, context, operation, info }: Call,
  edge: unknown,
  args: object,
  refusal: Refusal,
): MaybePromise<ResolvedNode> {
  if (refusal) return { refusal };
  const keep = (node: unknown): ResolvedNode => {
    // The executor would never report this error, and would serve the cursor of a node that nobody judged.
    if (node instanceof Error && isUnselected(info) && guard.settings.mode !== 'report')
      return { refusal: verdictOf(undefined, faultDecision(node)) };
    // A delegated node differs with the selection, and its resolver only reads a property.
    const isReusable = plan.field.args.length === 0 && !guard.delegated.has(edge, plan.parentType);
    if (isReusable) (nodesFor(operation, info) ?? startNodes(operation, info)).set(edge, node);
    return { node };
  };
  const resolve = (): unknown => guard.resolverOf(plan)(edge, args, context, info);
  return attempt(resolve, keep, (error) => keep(toError(error)));
}

const isUnselected = ({ fieldNodes }: GraphQLResolveInfo): boolean =>
  fieldNodes[0]?.selectionSet === NOTHING_SELECTED;

/** Gives the executor the node that was judged, so that its resolver runs once. */
export function reuseNodes(guard: Guard, resolve: Resolver): Resolver {
  return (edge, args, context, info) => {
    const nodes = nodesFor(guard.operations.find(context, info, false), info);
    return nodes?.get(edge) ?? (nodes?.has(edge) ? null : resolve(edge, args, context, info));
  };
}

/** Nothing unless they were resolved for this very selection. */
function nodesFor(
  { edgeNodes }: Operation,
  { fieldNodes }: GraphQLResolveInfo,
): Map<unknown, unknown> | undefined {
  const known = edgeNodes?.get(fieldNodes[0]);
  if (known?.selected.length !== fieldNodes.length) return undefined;
  for (let index = 1; index < fieldNodes.length; index++)
    if (known.selected[index] !== fieldNodes[index]) return undefined;
  return known.byEdge;
}

function startNodes(
  operation: Operation,
  { fieldNodes }: GraphQLResolveInfo,
): Map<unknown, unknown> {
  const byEdge = new Map<unknown, unknown>();
  (operation.edgeNodes ??= new Map()).set(fieldNodes[0], { selected: fieldNodes, byEdge });
  return byEdge;
}
