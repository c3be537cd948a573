import { getNullableType, isListType } from 'graphql';
import { toId } from '../../condition/readValue.js';
import { listNames } from '../../engine/why/Why.js';
import { printRule } from '../../policy/printRule.js';
import { type Gate, isEmpty, nodesIn } from '../../rules/RuleTree.js';
import { isPromise } from '../../support/maybePromise.js';
import { isObject, quote } from '../../support/values.js';
import type { Guard } from '../guard/Guard.js';
import { describeUnknown, type FieldPlan } from '../plan/Plan.js';
import { isRow, PreparedQuestion } from './PreparedQuestion.js';
import { lacksValues, type Question } from './QuestionCase.js';

/**
 * A question whose answer is acted on as it stands, with no guard to follow. `where` is the method that
 * asks. Throws for one that `can` would answer only in part.
 */
export function prepareStrictly(
  where: string,
  guard: Guard,
  question: Question,
  rootValue?: unknown,
): PreparedQuestion {
  const { coordinate } = question;
  const fail = (cause: string): never => {
    throw new TypeError(`${where}(${quote(String(coordinate))}): ${cause}`);
  };
  const { fields, types } = guard.plan;
  const field = fields.get(coordinate);
  if (!field && !types.has(coordinate)) fail(describeUnknown(guard.plan, coordinate));
  if (
    !field &&
    Object.keys(question.args ?? {}).length + Number(!isObject(question.args ?? {})) > 0
  )
    fail('a type has no arguments. Its id comes after them, or in the option "id".');
  const unasked = field ? typesLeftToResult(field) : [];
  if (unasked.length > 0)
    fail(
      `the rules of its result guard it, and no resolver runs here. Ask about ${listNames(unasked, 'or')}, with an id.`,
    );
  if (isPromise(question.id)) fail('the id is a promise. Is an await missing?');
  if (Array.isArray(question.id)) fail('the id is a list. Ask about each of its items.');
  if (printsAsAnother(question.id))
    fail('the object that is given prints as something other than its id. Give the id itself.');
  // Nothing is done on the word of `why`, so it may explain a stored row alone.
  const values = where === 'why' ? undefined : 'needed';
  if (
    field &&
    values &&
    nodesIn(field.gate, 'write').some(({ write }) => lacksValues(write, question.args))
  )
    fail(`its rule judges the values of a write. Give them in the arguments.`);
  const prepared = new PreparedQuestion(guard, { ...question, values }, rootValue);
  if (isRow(prepared.question.id)) fail('the row that is given has no id.');
  return prepared;
}

/** A row with a `toString` of its own would be read as that text, which may be the id of another row. */
function printsAsAnother(given: unknown): boolean {
  if (!isObject(given) || toId(given) === undefined || isObject(given.id)) return false;
  return given.id != null && String(given.id) !== String(given);
}

/** The types on whose rules a read rests: it has none of its own, or they leave out a rule of its one object. */
function typesLeftToResult({ root, results, gate, field }: FieldPlan): string[] {
  if (root === 'mutation' || !results || results.byValue) return [];
  const isList = isListType(getNullableType(field.type));
  // Below the root, only a field such as `Viewer.task(id:)` looks a row up.
  if (!root && (isList || field.args.length === 0)) return [];
  // Permissions refuse the field itself only if they refuse every type that it can return.
  const keysOf = (of: Gate): string[] => [
    ...nodesIn(of, 'check', 'group').map(({ key }) => key),
    ...(results.abstractType ? nodesIn(of, 'held').map(({ rule }) => printRule(rule)) : []),
  ];
  const own = keysOf(gate);
  const isLeft = (of: Gate): boolean =>
    isEmpty(gate) || (!isList && keysOf(of).some((key) => !own.includes(key)));
  return results.gates.filter(isLeft).map(({ coordinate }) => coordinate);
}
