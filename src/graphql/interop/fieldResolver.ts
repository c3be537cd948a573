import { defaultFieldResolver, type ExecutionArgs, getNullableType, isListType } from 'graphql';
import type { Engine } from '../../engine/Engine.js';
import { isObject } from '../../support/values.js';
import { weakSlot } from '../../support/weakSlot.js';
import type { Resolver } from './ResolverSlot.js';

/** By their context. */
const executions = weakSlot<ExecutionArgs | undefined>();

/** For a server that shows what it gives the executor, which tells no resolver of its `fieldResolver`. */
export function noteFieldResolver(args: ExecutionArgs): void {
  const context: unknown = args.contextValue;
  if (isObject(context)) executions.set(context, args.fieldResolver ? args : undefined);
}

/** What a guard calls for a field with no resolver, where the executor would have called its own. */
export function standInResolver(engine: Engine): Resolver {
  return (parent, args, context, info) => {
    const execution = isObject(context) ? executions.get(context) : undefined;
    // A resolver may run another schema with the same context.
    if (execution?.fieldResolver && execution.schema === info.schema)
      return execution.fieldResolver(parent, args, context, info);

    const value = defaultFieldResolver(parent, args, context, info);
    // Only for a list, since rows commonly leave out an optional property of any other type.
    const isMissing =
      value === undefined &&
      isListType(getNullableType(info.returnType)) &&
      !(info.fieldName in Object(parent));
    if (isMissing) {
      engine.warnOnce(
        'fieldResolver',
        () =>
          `${info.parentType.name}.${info.fieldName} has no resolver, and its object has no such property. ` +
          'If you give the executor a "fieldResolver", give it to protectSchema or useAccess too.',
      );
    }
    return value;
  };
}
