import type { Predicate } from '../../condition/Predicate.js';
import { printPredicate } from '../../condition/printPredicate.js';
import { ANONYMOUS_ID } from '../../policy/Account.js';
import { ANONYMOUS } from '../../policy/Role.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { runWhere, type Trial, type WhereRun } from './runWhere.js';
import { OWN_GROUP } from './Standing.js';

/** What a `where` gives every account with some roles, or why that is not known. */
export type Description =
  | { readonly predicate: Predicate; readonly words: string; readonly obstacle?: undefined }
  | { readonly predicate?: undefined; readonly words?: undefined; readonly obstacle: string };

/** No operand with NUL survives in a predicate, so this is never taken for one of the user's. */
const CALLER = '\0caller';
/** Arithmetic makes nothing of the first id, so it shows only with this one. */
const NUMERIC_CALLER = '1939028471';

const BY_ID = { obstacle: "it may depend on the caller's id" };
const BY_CLOCK = { obstacle: 'it may depend on the time' };

const ID_READ = /\.id\b/g;
const ID_OPERAND = /:\s*(?:\[\s*)?[\w$.]+\.id\s*[,}\]]/g;
const CLOCK_READ = /\bDate\.now\b|\bnew Date\b(?!\([^)])/;

export function describeWhere(given: Trial): MaybePromise<Description> {
  const source = String(given.check.where);
  const isAnonymous = given.roles.includes(ANONYMOUS);
  let isAsync = false;
  const trial: Trial = {
    ...given,
    wait(returned) {
      isAsync = true;
      return given.wait(returned);
    },
  };

  return andThen(runWhere(trial, isAnonymous ? ANONYMOUS_ID : CALLER), (run) => {
    if ('obstacle' in run) return run;
    const { predicate, idReads, idOperands, inspectedClock } = run;
    const isSettled = typeof predicate === 'boolean';
    // The clock is not watched past an `await`, so there the function's text has to tell.
    if (isSettled && (inspectedClock || (isAsync && CLOCK_READ.test(source)))) return BY_CLOCK;
    const words = printPredicate(predicate, { caller: CALLER, groups: OWN_GROUP, now: trial.now });
    if (isAnonymous || idReads === 0) return { predicate, words };

    if (idOperands < idReads || (isSettled && !onlyPassesIdOn(source, idReads))) return BY_ID;
    return andThen(runWhere(trial, NUMERIC_CALLER), (other) =>
      agrees(predicate, other) ? { predicate, words } : BY_ID,
    );
  });
}

/**
 * No run can show `id === 'root'` on an id that is kept in a variable and is an operand too. So "yes"
 * and "no" need each read to be written in an operand's place, where nothing else can use it.
 */
function onlyPassesIdOn(source: string, reads: number): boolean {
  const operands = source.match(ID_OPERAND)?.length ?? 0;
  return operands >= reads && operands === source.match(ID_READ)?.length;
}

function agrees(predicate: Predicate, other: WhereRun): boolean {
  if ('obstacle' in other) return false;
  const renamed = (_key: string, value: unknown): unknown =>
    value === NUMERIC_CALLER ? CALLER : value;
  return JSON.stringify(predicate) === JSON.stringify(other.predicate, renamed);
}
