import { ConditionError } from '../condition/ConditionPlace.js';
import { listGroups, type Predicate } from '../condition/Predicate.js';
import { printPredicate } from '../condition/printPredicate.js';
import { readCondition } from '../condition/readCondition.js';
import type { Shape } from '../condition/Shape.js';
import type { WhereCheck, WhereRunInput } from '../engine/options.js';
import { ANONYMOUS_ID } from '../policy/Account.js';
import { rowsMeeting } from '../policy/Memberships.js';
import { NO_PARAMS, type Params, type RowRule } from '../policy/Rule.js';
import {
  andThen,
  attempt,
  isPromise,
  type MaybePromise,
  withTimeout,
} from '../support/maybePromise.js';
import { isPlainObject } from '../support/values.js';
import { ANY_ROW, OWN_GROUP, type StandIn } from './StandIn.js';

/** The rows that a `where`, or a permission on a row, gives every account with some roles. */
export interface FoundCondition {
  /** Absent if they are not known. Without an engine it is a guess, good only for comparing. */
  readonly predicate?: Predicate;
  /** It has either the predicate in words, or why there are none. */
  readonly words?: string;
  readonly obstacle?: string;
  /** Whether the `where` failed, which ends a list of alternatives. */
  readonly isFault?: boolean;
  /** Why the condition that it gave is not valid, if it is not. */
  readonly mistake?: string;
  /** What it was told about permissions. The same answers give the same predicate, though a clock moves on. */
  readonly answers: readonly Answer[];
}

interface Answer {
  readonly name: string;
  /** Absent if the question was about the whole site. */
  readonly shape?: Shape;
  readonly rows: Predicate;
}

export interface Timing {
  /** Surveys to be compared share it. */
  readonly now: number;
  /** If not, an async `where` is not known. */
  readonly canWait: boolean;
}

/** No operand with NUL survives in a predicate, so this is never taken for one of the user's. */
const CALLER = '\0caller';
/** Arithmetic makes nothing of the first id, so it shows only with this one. */
const NUMERIC_CALLER = '1939028471';
const BY_ID = "it may depend on the caller's id";
const PATIENCE_MS = 2000;

/** Gives nothing for a check that is a function. */
export function findCondition(
  rule: RowRule,
  standIn: StandIn,
  timing: Timing,
): MaybePromise<FoundCondition | undefined> {
  const { engine } = standIn.model;
  const shape = standIn.shapes.get(engine ? (rule.entity ?? '') : ANY_ROW);
  if (!shape) return undefined;
  if (rule.kind === 'permission') {
    const answers: Answer[] = [];
    const predicate = listGroups(rowsMeeting(rule, (name) => ask(standIn, answers, name, shape)));
    const obstacle = `only --access tells which groups a row of ${rule.entity} is in`;
    if (!engine && typeof predicate !== 'boolean') return { predicate, obstacle, answers };
    return { predicate, words: printPredicate(predicate, { groups: OWN_GROUP }), answers };
  }

  const check = engine?.checks.get(rule.check);
  if (typeof check !== 'object') return undefined;
  const runAs = (id: string): MaybePromise<FoundCondition> =>
    inTime(runWhere(check, rule.params ?? NO_PARAMS, shape, standIn, id, timing.now), timing);
  if (standIn.isAnonymous) return runAs(ANONYMOUS_ID);
  return andThen(runAs(CALLER), (found) => {
    if (found.predicate === undefined) return found;
    return andThen(runAs(NUMERIC_CALLER), (other) =>
      outline(found) === outline(other) ? found : { obstacle: BY_ID, answers: found.answers },
    );
  });
}

function ask(standIn: StandIn, answers: Answer[], given: string, shape?: Shape): Predicate {
  const name = given.normalize();
  const rows = shape ? standIn.rowsWith(name, shape) : standIn.held.has(name);
  answers.push({ name, shape, rows });
  return rows;
}

function inTime(run: MaybePromise<FoundCondition>, timing: Timing): MaybePromise<FoundCondition> {
  if (!isPromise(run)) return run;
  if (!timing.canWait) return { obstacle: 'it is async', answers: [] };
  const late = { obstacle: 'it takes too long', answers: [] };
  return withTimeout(run, PATIENCE_MS, 'A where').catch(() => late);
}

/** Leaves out bounds, since a `where` that reads the clock itself moves them from run to run. */
function outline({ predicate }: FoundCondition): string | undefined {
  return JSON.stringify(predicate, (key, value) =>
    key === 'value' ? undefined : value === NUMERIC_CALLER ? CALLER : value,
  );
}

/** Calls a `where` once, and goes by what it reads of its input. Never throws or rejects. */
function runWhere(
  check: WhereCheck,
  params: Params,
  shape: Shape,
  standIn: StandIn,
  id: string,
  now: number,
): MaybePromise<FoundCondition> {
  const startedAt = Date.now();
  const answers: Answer[] = [];
  let [idReads, isTimeRead] = [0, false];
  // Noted as well as thrown, since the `where` may catch the error and give a fallback.
  let lacked: string | undefined;
  const lack = (what: string): never => {
    throw new Error((lacked ??= `it needs ${what}`));
  };
  const input: WhereRunInput = {
    account: {
      get id() {
        idReads++;
        return id;
      },
      get attributes() {
        return lack("the account's attributes");
      },
      roles: Object.freeze([...standIn.roles.site]),
      isAnonymous: standIn.isAnonymous,
      hasPermission: (name) => ask(standIn, answers, name) === true,
    },
    params,
    now: watchedDate(now, () => (isTimeRead = true)),
    get args() {
      return lack("the field's arguments");
    },
    load: () => lack('rows from load'),
    vary: () => lack('a cache context'),
    get context() {
      return lack("the request's context");
    },
  };

  const read = (returned: unknown): FoundCondition => {
    if (lacked) return { obstacle: lacked, answers };
    const mayBranchOnTime = isTimeRead;
    const given = readCondition(returned, shape, {
      shapes: standIn.shapes,
      has: (name, of) => ask(standIn, answers, name, of),
      nobody: ANONYMOUS_ID,
      ...(!standIn.isAnonymous && { standIn: id }),
    });
    const predicate = withTime(listGroups(given), startedAt, now);
    const isSettled = typeof predicate === 'boolean';
    if (isSettled && mayBranchOnTime) return { obstacle: 'it may depend on the time', answers };
    // No run can show `id === 'root'`. So each read of the id must come back as an operand, and
    // "yes" and "no" also need that none came back twice, as from a variable.
    const spare = standIn.isAnonymous ? 0 : countOperands(returned, id) - idReads;
    if (spare < 0 || (isSettled && spare > 0)) return { obstacle: BY_ID, answers };
    const words = printPredicate(predicate, { caller: CALLER, groups: OWN_GROUP, now });
    return { predicate, words, answers };
  };
  const giveUp = (error: unknown): FoundCondition => {
    if (lacked) return { obstacle: lacked, answers };
    const mistake = error instanceof ConditionError ? error.message : undefined;
    const obstacle = mistake ? `it is not valid. ${mistake}` : 'it throws an error';
    return { obstacle, mistake, isFault: true, answers };
  };
  return attempt(
    () => andThen(check.where(input), read),
    (found) => found,
    giveUp,
  );
}

/** Tells when code does more with a date than pass it on, and so could branch on it. */
function watchedDate(time: number, onRead: () => void): Date {
  return new Proxy(new Date(time), {
    get(date, key) {
      onRead();
      const value: unknown = Reflect.get(date, key);
      return typeof value === 'function' && key !== 'constructor' ? value.bind(date) : value;
    },
  });
}

/** A bound that lies within the run is the `where`'s own `new Date()`, and means `now`. */
function withTime(predicate: Predicate, startedAt: number, now: number): Predicate {
  return JSON.parse(JSON.stringify(predicate), (_key, test) => {
    const isNow = test.type === 'date' && test.value >= startedAt && test.value <= Date.now();
    return isNow ? { ...test, value: now } : test;
  });
}

/** The keys under which the stand-in's id does not survive. */
const OTHER_USES = ['HAS', 'lt', 'lte', 'gt', 'gte'];

/** How often the id is there whole, as something that a property must equal or not. */
function countOperands(given: unknown, id: string): number {
  if (!Array.isArray(given) && !isPlainObject(given)) return Number(given === id);
  return Object.entries(given).reduce(
    (sum, [key, value]) => sum + (OTHER_USES.includes(key) ? 0 : countOperands(value, id)),
    0,
  );
}
