import { stableKey } from '../../cache/stableKey.js';
import { toId } from '../../condition/readValue.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import { failureOf, missedArgs, MissingInput } from '../faults.js';
import type { Entity } from '../rows/Entity.js';
import type { RunHost } from './Run.js';

/** One id for each row. It is undefined where nothing was found. */
export type FoundIds = readonly (string | undefined)[];

/**
 * Calls entities' `idFrom` functions. A slug may pass to another row at any time, so an answer
 * holds for the same arguments within one operation, and no longer.
 */
export class Finder {
  readonly #found = new Map<string, Map<unknown, MaybePromise<FoundIds | Error>>>();

  constructor(private readonly host: RunHost) {}

  /** Never throws or rejects: it gives its fault. */
  find(entity: Entity, name: string, args: object): MaybePromise<FoundIds | Error> {
    const check = `idFrom ${name} of ${entity.name}`;
    const answers = getOrCreate(this.#found, check, () => new Map());
    const key = stableKey(args) ?? args;
    const keep = (found: FoundIds | Error): FoundIds | Error => {
      const answer = missedArgs.get(args) ?? found;
      answers.set(key, answer);
      return answer;
    };
    const fail = (error: unknown): Error =>
      error instanceof MissingInput ? error : this.host.reportFault(failureOf(check), error);
    return getOrCreate(answers, key, () =>
      attempt(
        () => andThen(entity.findIds(name, args, this.host.caller.context), readIds),
        keep,
        (error) => keep(fail(error)),
      ),
    );
  }
}

function readIds(found: unknown): FoundIds {
  if (!Array.isArray(found)) return [readId(found)];
  return found.length > 0 ? Array.from(found, readId) : [undefined];
}

function readId(found: unknown): string | undefined {
  const id = toId(found);
  if (id !== undefined || found == null || found === '') return id;
  throw new TypeError(
    'An "idFrom" function must give an id, a list of ids, or null. Does it give a row?',
  );
}
