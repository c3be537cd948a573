import { setImmediate } from 'node:timers/promises';
import type { Call } from '../guard/Call.js';
import { pathOf } from '../selection.js';

type Step = (value: unknown) => unknown;

/**
 * Runs a namespace's fields one by one, as root mutations are run. Executors start them all at once.
 *
 * A field's turn ends when the executor has completed its result. graphql-js 16 and Yoga do that
 * inside `then`, where it can be seen. With other executors, the turn ends one step of the event
 * loop after the resolver, or with the last field of an inner namespace.
 */
export function inTurn({ operation, plan, info }: Call, mutate: () => unknown): unknown {
  const path = pathOf(info);
  const names = path.filter((key) => typeof key === 'string');
  const [queue, innerQueue] = [names.slice(0, -1).join(), names.join()];
  const queues = operation.notes<string, Promise<unknown>>('the last turn in each namespace');
  const failures = operation.notes<string, unknown>('the error that nulled each namespace');
  const namespace = path.slice(0, -1).join();

  const result = Promise.resolve(queues.get(queue)).then(() => {
    if (failures.has(namespace)) throw failures.get(namespace);
    return mutate();
  });
  const completions: Promise<unknown>[] = [result];
  const endTurn = async (): Promise<void> => {
    await Promise.allSettled([result]).then(() => setImmediate());
    for (const each of await Promise.allSettled(completions)) {
      const error: unknown = each.status === 'rejected' ? each.reason : each.value;
      if (error instanceof Error && !plan.isNullable) failures.set(namespace, error);
    }
    await queues.get(innerQueue);
  };
  queues.set(queue, endTurn());

  return {
    then(pass?: Step, fail?: Step) {
      const completion = result.then(pass, fail);
      completions.push(completion);
      return completion;
    },
    catch: (fail: Step) => result.catch(fail),
    finally: (end: () => void) => result.finally(end),
  };
}
