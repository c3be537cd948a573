import { mapSchema } from '@graphql-tools/utils';
import {
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isAbstractType,
  isIntrospectionType,
  isObjectType,
} from 'graphql';
import type { Engine } from '../engine/Engine.js';
import { Problems } from '../policy/problems.js';
import { findScope } from './ask/findScope.js';
import { resolveCan } from './ask/resolveCan.js';
import { Guard, type Resolver, type Settings } from './guard/Guard.js';
import { guardField } from './guard/guardField.js';
import { guardMutation } from './guard/guardMutation.js';
import { guardEventResolver, guardSubscribe } from './guard/guardSubscription.js';
import { removeGuards, ResolverSlot, type Seal, withSlots } from './guard/ResolverSlot.js';
import { honourPins, removePins } from './guard/runtimeTypes.js';
import { isFederationEntities, skipDeniedReferences } from './guard/skipDeniedReferences.js';
import { stayAsync } from './guard/stayAsync.js';
import { type FieldPlan, hasEntryRules } from './plan/Plan.js';
import { planSchema } from './plan/planSchema.js';

/** Guards a copy of the schema. Throws a `ConfigurationError` that lists every wrong rule. */
export function guardSchema(source: GraphQLSchema, engine: Engine, settings: Settings): Guard {
  const schema = unguardedCopy(source, engine);
  const problems = new Problems();
  const { policy, checks, entities, live } = engine;
  const { unguarded } = settings;
  const plan = planSchema(
    schema,
    { policy, checks, entities, rules: live.rules, unguarded },
    problems,
  );
  problems.assertNoErrors();

  const guard = new Guard(engine, plan, settings);
  const fields = [...plan.fields.values()];
  const edgeNodes = new Set(fields.map(({ edgeNode }) => edgeNode));
  for (const field of fields) install(guard, field, edgeNodes.has(field.coordinate));
  for (const type of new Set(fields.map(({ results }) => results?.abstractType))) {
    if (type) honourPins(guard, type);
  }
  live.watchRules(plan.rules);
  engine.findScope = (context, info) => findScope(engine, context, info as GraphQLResolveInfo);
  return guard;
}

function unguardedCopy(source: GraphQLSchema, engine: Engine): GraphQLSchema {
  const schema = mapSchema(source);
  for (const type of Object.values(schema.getTypeMap())) {
    if (isAbstractType(type)) removePins(type, engine);
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) removeGuards(field, engine);
  }
  return schema;
}

function install(guard: Guard, plan: FieldPlan, isEdgeNode: boolean): void {
  const { field, root, can } = plan;
  const hasRules = hasEntryRules(plan) || Boolean(plan.results ?? plan.edgeNode);
  // Even with no rule, a write or an event is where an operation forgets what it knew.
  if (!hasRules && !can && !isEdgeNode && (!root || root === 'query')) return;

  const wrap = (given: Resolver, seal: Seal): Resolver => {
    if (root === 'mutation') return seal(guardMutation(guard, plan, given));
    if (root === 'subscription') return seal(guardEventResolver(guard, plan, given));
    let inner = can ? stayAsync(guard, plan, resolveCan(guard, plan, can)) : given;
    if (isEdgeNode) inner = reusePinned(guard, plan, inner);
    if (isFederationEntities(plan) && guard.settings.mode !== 'report') {
      inner = skipDeniedReferences(guard, inner);
    }
    if (!hasRules) return seal(inner);
    const guarded = guardField(guard, plan, inner, seal);
    const hasChecks = plan.gate.checks.length > 0 || plan.results?.hasChecks || plan.edgeNode;
    return hasChecks ? stayAsync(guard, plan, guarded) : guarded;
  };
  const resolve = new ResolverSlot(guard.engine, field.resolve, wrap);
  guard.slots.set(plan, resolve);
  const subscribe =
    root === 'subscription'
      ? new ResolverSlot(guard.engine, field.subscribe, (given, seal) =>
          seal(guardSubscribe(guard, plan, given)),
        )
      : undefined;
  plan.parentType.getFields()[field.name] = withSlots(field, resolve, subscribe);
}

/** `@omitDenied` on `edges` has resolved each node already. */
function reusePinned(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  return (edge, args, context, info) => {
    const pins = guard.execution(context, info).nodes(plan);
    return pins.has(edge) ? pins.get(edge) : resolve(edge, args, context, info);
  };
}

export function warnOfReportMode(engine: Engine, { mode }: Pick<Settings, 'mode'>): void {
  if (mode !== 'report') return;
  engine.logger.warn('mode is "report": rules are decided and reported, but deny nothing.');
}
