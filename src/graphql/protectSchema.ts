import { assertSchema, type GraphQLSchema } from 'graphql';
import { type AnyAccess, engineOf } from '../engine/createAccess.js';
import type { Untyped } from '../policy/Account.js';
import { assertOptions } from '../support/assertOptions.js';
import { guardSchema, warnOfReportMode } from './guardSchema.js';
import { GUARD_OPTIONS, type GuardOptions, readLimits } from './options.js';

/** Returns a guarded copy of the schema, for any server or executor. */
export function protectSchema<Context = Untyped>(
  schema: GraphQLSchema,
  access: AnyAccess,
  options: GuardOptions<Context>,
): GraphQLSchema {
  const engine = engineOf(access, 'protectSchema');
  if (options && 'hideDenied' in options) {
    throw new TypeError('protectSchema: "hideDenied" needs the plugin, useAccess.');
  }
  assertOptions('protectSchema', options, GUARD_OPTIONS, ['account']);
  const limits = readLimits('protectSchema', options.limits);
  const settings = { ...(options as GuardOptions), limits };
  const guard = guardSchema(assertSchema(schema), engine, settings);
  warnOfReportMode(engine, settings);
  return guard.plan.schema;
}
