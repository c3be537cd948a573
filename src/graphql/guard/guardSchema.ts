import { mapSchema } from '@graphql-tools/utils';
import {
  assertSchema,
  type GraphQLObjectType,
  type GraphQLSchema,
  isAbstractType,
  isIntrospectionType,
  isObjectType,
} from 'graphql';
import { type AnyAccess, engineOf } from '../../engine/createAccess.js';
import type { Engine } from '../../engine/Engine.js';
import { namesIn } from '../../engine/roles/loadEngineConfig.js';
import type { Untyped } from '../../policy/Account.js';
import { Problems } from '../../policy/problems.js';
import { assertOptions } from '../../support/assertOptions.js';
import { SchemaAsking } from '../ask/SchemaAsking.js';
import { isDelegatedField } from '../interop/DelegatedObjects.js';
import { copyMarks, removeGuards } from '../interop/ResolverSlot.js';
import { removePins } from '../interop/runtimeTypes.js';
import { assertCompare, GUARD_OPTIONS, type GuardOptions, readLimits } from '../options.js';
import type { SchemaPlan } from '../plan/Plan.js';
import { planSchema } from '../plan/planSchema.js';
import { placeOf } from '../plan/readDirectives.js';
import { Guard, type Settings } from './Guard.js';
import { installGuards } from './installGuards.js';

/** Guards a copy of the schema. Throws a `ConfigurationError` that lists every wrong rule. */
export function guardSchema(source: GraphQLSchema, engine: Engine, settings: Settings): Guard {
  const schema = unguardedCopy(source, engine);
  const problems = new Problems(engine.live.options.ignore);
  const { policy, live } = engine;
  const { unguarded, mutationNamespaces, standardDirectives } = settings;
  const plan = planSchema(
    schema,
    {
      policy,
      ...namesIn(live.options),
      rules: live.rules,
      unguarded,
      mutationNamespaces,
      standardDirectives,
      inputDepth: settings.limits.inputDepth,
    },
    problems,
  );
  validateNamespaces(plan, problems);
  problems.assertNoErrors(false, live.options.failOnNotices);
  for (const notice of problems.notices) engine.addSchemaNotice(notice);

  const guard = new Guard(engine, plan, settings);
  installGuards(guard);
  live.watchRules(plan.rules);
  engine.claims.add(plan.rules);
  SchemaAsking.of(engine)[settings.isForTester ? 'tested' : 'served'].add(source, guard);
  return guard;
}

/** The field that returns a delegated namespace has the subschema run all its writes, unguarded. */
function validateNamespaces({ fields, namespaces }: SchemaPlan, problems: Problems): void {
  for (const { coordinate, parentType, field } of fields.values()) {
    if (!namespaces.has(parentType.name) || !isDelegatedField(field)) continue;
    const cause =
      'a subschema makes this write before any guard here can run. Guard that subschema.';
    problems.error(placeOf(field.astNode), `${coordinate}: ${cause}`);
  }
}

function unguardedCopy(source: GraphQLSchema, engine: Engine): GraphQLSchema {
  const schema = mapSchema(source);
  for (const type of Object.values(schema.getTypeMap())) {
    if (isAbstractType(type)) removePins(type, engine);
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    const originals = (source.getType(type.name) as GraphQLObjectType).getFields();
    for (const field of Object.values(type.getFields())) {
      copyMarks(originals[field.name] ?? {}, field);
      removeGuards(field, engine);
    }
  }
  return schema;
}

export function warnOfReportMode(engine: Engine, { mode }: Pick<Settings, 'mode'>): void {
  if (mode !== 'report') return;
  engine.logger.warn('mode is "report": rules are decided and reported, but deny nothing.');
}

/** Returns a guarded copy of the schema, for any server or executor. */
export function protectSchema<Context = Untyped>(
  schema: GraphQLSchema,
  access: AnyAccess,
  options: GuardOptions<Context>,
): GraphQLSchema {
  return protect(schema, engineOf(access, 'protectSchema'), options as GuardOptions).plan.schema;
}

/** Checks the options of `protectSchema`, and guards the schema with them. */
export function protect(
  schema: GraphQLSchema,
  engine: Engine,
  options: GuardOptions,
  isForTester = false,
): Guard {
  if (options && 'hideDenied' in options) {
    throw new TypeError('protectSchema: "hideDenied" needs the plugin, useAccess.');
  }
  assertOptions('protectSchema', options, GUARD_OPTIONS, ['account']);
  const limits = readLimits('protectSchema', options.limits);
  assertCompare('protectSchema', options);
  const settings = { ...options, limits, isForTester };
  const guard = guardSchema(assertSchema(schema), engine, settings);
  warnOfReportMode(engine, settings);
  return guard;
}
