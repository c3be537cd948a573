import { isPromise, orError } from '../../support/maybePromise.js';
import type { Guard } from '../guard/Guard.js';
import type { Resolver } from './ResolverSlot.js';

/**
 * Once a field has waited for one row, it waits for the rows after it. A cache that has only some
 * rows would otherwise mix the two, and in a list that `watchItems` does not see, the application's
 * own errors could then end the process.
 */
export function stayAsync(guard: Guard, resolve: Resolver): Resolver {
  return (parent, args, context, info) => {
    const operation = guard.operation(context, info);
    if (operation.waitedFields?.has(resolve)) {
      const run = resolve.bind(undefined, parent, args, context, info);
      return Promise.resolve(orError(run));
    }
    const value = resolve(parent, args, context, info);
    if (isPromise(value)) (operation.waitedFields ??= new Set()).add(resolve);
    return value;
  };
}
