import { getNamedType } from 'graphql';
import { hasChecks } from '../../rules/RuleTree.js';
import { flatMap } from '../../support/values.js';
import { resolveCan } from '../ask/resolveCan.js';
import { noticeNestResolvers } from '../interop/noticeNestResolvers.js';
import { type Resolver, ResolverSlot, withSlots } from '../interop/ResolverSlot.js';
import { honourPins } from '../interop/runtimeTypes.js';
import { isFederationEntities, skipDeniedReferences } from '../interop/skipDeniedReferences.js';
import { type FieldPlan, hasRules, isGuarded, typesAbove } from '../plan/Plan.js';
import { isNonNullThroughout } from '../plan/schemaParts.js';
import { noteEntrance } from './Call.js';
import { Comparison } from './Comparison.js';
import { reuseNodes } from './edgeNodes.js';
import type { Guard } from './Guard.js';
import { guardField, stayAsync } from './guardField.js';
import { guardMutation } from './guardMutation.js';
import { guardEventResolver, guardSubscribe } from './guardSubscription.js';

/** Wraps the resolvers that a guard has to see, and leaves the others alone. */
export function installGuards(guard: Guard): void {
  noticeNestResolvers(guard.engine);
  const { schema, waysToGuards } = guard.plan;
  const { compare } = guard.settings;
  if (compare) guard.comparison = new Comparison(guard, compare);
  const fields = [...guard.plan.fields.values()];
  const edgeNodes = new Set(fields.map(({ edgeNode }) => edgeNode));
  const nulledByDenials = typesAbove(
    schema,
    fields.filter((plan) => isNonNullThroughout(plan.field.type) || isRefusable(plan)),
    isRefusable,
  );

  function isNeeded(plan: FieldPlan): boolean {
    if (isGuarded(plan) || edgeNodes.has(plan.coordinate)) return true;
    // The older layer may be in any resolver, and any field may show an object that a rule refuses.
    if (compare && (plan.field.resolve || guard.checkpoints.has(plan.parentType.name))) return true;
    const { name } = getNamedType(plan.field.type);
    // Wrapping a field that has no resolver displaces the executor's own `fieldResolver`, so that
    // is done only where a denial could otherwise end the process.
    if (!plan.field.resolve) return plan.hasNonNullItems && nulledByDenials.has(name);
    // A root field starts the operation's record, before its resolver can read anything.
    if (plan.root) return true;
    return (plan.hasNonNullItems ? waysToGuards : nulledByDenials).has(name);
  }

  const entrances = new Set(flatMap(fields, (plan) => plan.entrances));
  for (const plan of fields.filter(isNeeded))
    install(guard, plan, edgeNodes.has(plan.coordinate), entrances.has(plan.coordinate));
  for (const type of new Set(fields.map(({ results }) => results?.abstractType))) {
    if (type) honourPins(guard, type);
  }
}

/** Whether a guard's error at this field nulls the object that has it. */
function isRefusable(plan: FieldPlan): boolean {
  return !plan.isNullable && isGuarded(plan);
}

function install(guard: Guard, plan: FieldPlan, isEdgeNode: boolean, isEntrance: boolean): void {
  const { field, root, can } = plan;
  const { comparison } = guard;
  const watched = (resolver: Resolver): Resolver => comparison?.watch(plan, resolver) ?? resolver;
  const wrap = (own: Resolver): Resolver => {
    const given = isEntrance ? noteEntrance(guard, plan, own) : own;
    if (root === 'mutation') return guardMutation(guard, plan, watched(given));
    if (root === 'subscription') return guardEventResolver(guard, plan, watched(given));
    let inner = can ? resolveCan(guard, plan, can) : given;
    if (isEdgeNode) inner = reuseNodes(guard, inner);
    if (isFederationEntities(plan) && guard.settings.mode !== 'report') {
      inner = skipDeniedReferences(guard, inner);
    }
    const guarded = can && !hasRules(plan) ? inner : guardField(guard, plan, watched(inner));
    const mayWait =
      comparison ??
      can ??
      plan.edgeNode ??
      [plan.tree, ...(plan.results?.gates ?? [])].some(hasChecks);
    return mayWait ? stayAsync(guard, guarded) : guarded;
  };
  const resolve = new ResolverSlot(
    guard.engine,
    field.resolve ?? guard.settings.fieldResolver,
    wrap,
    guard.standIn,
  );
  guard.slots.set(plan, resolve);
  const subscribe =
    root === 'subscription'
      ? new ResolverSlot(guard.engine, field.subscribe, (given) =>
          guardSubscribe(guard, plan, watched(given)),
        )
      : undefined;
  plan.parentType.getFields()[field.name] = withSlots(field, resolve, subscribe);
}
