import {
  getNullableType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputType,
  type GraphQLLeafType,
  isInputObjectType,
  isListType,
  isNonNullType,
} from 'graphql';
import { MissingInput, missedArgs } from '../../engine/faults.js';
import { getOrCreate, isObject, own, quote, toError } from '../../support/values.js';
import { defaultValueOf } from '../compat.js';
import { limitError, questionError } from '../errors.js';
import type { FieldPlan } from '../plan/Plan.js';

type Input = GraphQLArgument | GraphQLInputField;

/**
 * Coerces and defaults a question's arguments as execution would, except that required values may
 * be left out. Reading one of those throws, so a rule that needs it gives an error, not a guess.
 */
export function coerceArguments(
  plan: Pick<FieldPlan, 'coordinate' | 'field'>,
  given: unknown,
  maxDepth: number,
): object {
  const invalid = (path: string, cause: string): Error =>
    questionError(
      `${plan.coordinate}: ${path ? `the argument ${quote(path)}` : '"args"'} ${cause}`,
    );

  function coerceFields(
    inputs: readonly Input[],
    value: unknown,
    at: string,
    depth: number,
  ): object {
    if (!isObject(value) || Array.isArray(value)) throw invalid(at, 'must be an object.');
    if (depth > maxDepth) throw limitError(`The input is nested more than ${maxDepth} deep.`);
    const pathOf = (name: string): string => (at ? `${at}.${name}` : name);
    const stray = Object.keys(value).find((name) => !inputs.some((each) => each.name === name));
    if (stray !== undefined) throw invalid(pathOf(stray), 'does not exist.');

    const coerced: Record<string, unknown> = {};
    for (const input of inputs) {
      const path = pathOf(input.name);
      const item = own(value, input.name);
      const result =
        item === undefined ? defaultValueOf(input) : coerce(input.type, item, path, depth);
      if (result !== undefined) {
        coerced[input.name] = result;
      } else if (isNonNullType(input.type)) {
        const get = (): never => {
          const message = `The answer needs the argument "${path}".`;
          throw getOrCreate(missedArgs, args, () => new MissingInput(message));
        };
        Object.defineProperty(coerced, input.name, { enumerable: true, get });
      }
    }
    return coerced;
  }

  function coerce(type: GraphQLInputType, value: unknown, path: string, depth: number): unknown {
    if (value == null) {
      if (isNonNullType(type)) throw invalid(path, 'must not be null.');
      return null;
    }
    const inner = getNullableType(type);
    if (isListType(inner)) {
      const items: unknown[] = Array.isArray(value) ? value : [value];
      return items.map((item) => coerce(inner.ofType, item, path, depth));
    }
    if (isInputObjectType(inner)) {
      const coerced = coerceFields(Object.values(inner.getFields()), value, path, depth + 1);
      if (!inner.isOneOf) return coerced;
      const values = Object.values(coerced);
      if (values.length === 1 && values[0] !== null) return coerced;
      throw invalid(path, 'must have exactly one field.');
    }
    let parsed: unknown;
    try {
      parsed = (inner as GraphQLLeafType).parseValue(value);
    } catch (error) {
      throw invalid(path, `is not valid: ${toError(error).message}`);
    }
    if (parsed === undefined) throw invalid(path, `is not a valid ${String(inner)}.`);
    return parsed;
  }

  const args: object = coerceFields(plan.field.args, given ?? {}, '', 0);
  return args;
}
