import { getNullableType, isListType } from 'graphql';
import { listNames } from '../../engine/why/Why.js';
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
  // Nothing is done on the word of `why`, so it may explain a stored row alone.
  const values = where === 'why' ? undefined : 'needed';
  if (
    field &&
    values &&
    nodesIn(field.gate, 'write').some(({ write }) => lacksValues(write, question.args))
  )
    fail(
      `its rule judges the values of a write. Give them in the arguments, or ask can() about the stored row alone.`,
    );
  const prepared = new PreparedQuestion(guard, { ...question, values }, rootValue);
  if (isRow(prepared.question.id)) fail('the row that is given has no id.');
  return prepared;
}

/** The types on whose rules a read rests: it has none of its own, or they leave out a check of its one object. */
function typesLeftToResult({ root, results, gate, field }: FieldPlan): string[] {
  if (!root || root === 'mutation' || !results || results.byValue) return [];
  const own = nodesIn(gate, 'check', 'group').map(({ key }) => key);
  const isList = isListType(getNullableType(field.type));
  const isLeft = (of: Gate): boolean =>
    isEmpty(gate) ||
    (!isList && nodesIn(of, 'check', 'group').some(({ key }) => !own.includes(key)));
  return results.gates.filter(isLeft).map(({ coordinate }) => coordinate);
}
