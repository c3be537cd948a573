import { listGroups, type Predicate } from '../../condition/Predicate.js';
import { ConditionError, readCondition } from '../../condition/readCondition.js';
import type { Shape, Shapes } from '../../condition/Shape.js';
import type { WhereCheck, WhereInput } from '../../engine/options.js';
import { ANONYMOUS_ID } from '../../policy/Account.js';
import type { Params } from '../../policy/Rule.js';
import { attempt, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { isPlainObject } from '../../support/values.js';
import { WatchedClock } from './WatchedClock.js';

/** A `where`, and what is known of those who it is run for. */
export interface Trial {
  readonly check: WhereCheck;
  readonly params: Params;
  readonly shape: Shape;
  readonly shapes: Shapes;
  readonly roles: readonly string[];
  readonly now: number;
  /** Answers its questions about permissions. */
  readonly asked: {
    hasPermission(name: string): boolean;
    rowsWith(name: string, shape: Shape): Predicate;
  };
  /** Gives what a promise does, or gives up on it by throwing `Unseen`. */
  wait(returned: PromiseLike<unknown>): MaybePromise<unknown>;
}

export type WhereRun =
  | { readonly obstacle: string }
  | {
      readonly predicate: Predicate;
      readonly idReads: number;
      /** How often the id came back whole, as something that a property must equal or not. */
      readonly idOperands: number;
      readonly inspectedClock: boolean;
    };

/** Says why a tool cannot see what a `where` gives. */
export class Unseen extends Error {}

/** Runs a `where` for a stand-in account with that id, and notes what it read. */
export function runWhere(trial: Trial, id: string): MaybePromise<WhereRun> {
  const { check, params, shape, shapes, roles, asked } = trial;
  const clock = new WatchedClock(trial.now);
  let idReads = 0;
  // Noted as well as thrown, since the `where` may catch the error and give a fallback.
  let lacked: string | undefined;
  const lack = (what: string): never => {
    throw new Unseen((lacked ??= `it needs ${what}`));
  };
  const input: WhereInput = {
    account: {
      get id() {
        idReads++;
        return id;
      },
      get attributes() {
        return lack("the account's attributes");
      },
      roles: Object.freeze([...roles]),
      isAnonymous: id === ANONYMOUS_ID,
      hasPermission: (name) => asked.hasPermission(name),
    },
    params,
    load: () => lack('rows from load'),
    vary: () => lack('a cache context'),
    get context() {
      return lack("the request's context");
    },
  };

  const giveUp = (error: unknown): WhereRun => {
    if (error instanceof ConditionError) return { obstacle: `it is not valid. ${error.message}` };
    return { obstacle: lacked ?? (error instanceof Unseen ? error.message : 'it throws an error') };
  };
  const read = (returned: unknown): WhereRun => {
    if (lacked) return { obstacle: lacked };
    const inspectedClock = clock.wasInspected;
    const predicate = readCondition(returned, shape, {
      shapes,
      has: (name, of) => asked.rowsWith(name, of),
      nobody: ANONYMOUS_ID,
      ...(id !== ANONYMOUS_ID && { standIn: id }),
    });
    return {
      predicate: listGroups(predicate),
      idReads,
      idOperands: countOperands(returned, id),
      inspectedClock,
    };
  };
  return attempt(
    () => {
      const returned = clock.during(() => check.where(input));
      return isPromise(returned) ? trial.wait(returned) : returned;
    },
    (returned) =>
      attempt(
        () => read(returned),
        (run) => run,
        giveUp,
      ),
    giveUp,
  );
}

/** The keys under which a stand-in does not survive. */
const OTHER_USES = ['HAS', 'lt', 'lte', 'gt', 'gte'];

function countOperands(given: unknown, id: string): number {
  if (!Array.isArray(given) && !isPlainObject(given)) return Number(given === id);
  return Object.entries(given).reduce(
    (sum, [key, value]) => sum + (OTHER_USES.includes(key) ? 0 : countOperands(value, id)),
    0,
  );
}
