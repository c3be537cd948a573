import {
  getNullableType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputType,
  type GraphQLLeafType,
  isLeafType,
  isListType,
  isNonNullType,
  isSpecifiedScalarType,
} from 'graphql';
import { missedArgs, MissingInput } from '../../engine/faults.js';
import { isPromise } from '../../support/maybePromise.js';
import { getOrCreate, isIterable, isObject, own, quote, toError } from '../../support/values.js';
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
  return new Coercion(plan.coordinate, maxDepth).fields(plan.field.args, given ?? {}, '', 0);
}

class Coercion {
  #args: object | undefined;

  constructor(
    private readonly coordinate: string,
    private readonly maxDepth: number,
  ) {}

  fields(inputs: readonly Input[], value: unknown, at: string, depth: number): object {
    const { maxDepth } = this;
    // A promise, a Map or a FormData has no keys, so its guarded inputs would go unseen.
    if (isPromise(value)) throw this.#invalid(at, 'is a promise. Is an await missing?');
    if (!isObject(value) || isIterable(value)) throw this.#invalid(at, 'must be an object.');
    if (depth > maxDepth) throw limitError(`The input is nested more than ${maxDepth} deep.`);
    for (const name of Object.keys(value)) {
      if (!hasInput(inputs, name)) throw this.#invalid(pathOf(at, name), 'does not exist.');
    }

    const coerced: Record<string, unknown> = {};
    const args = (this.#args ??= coerced);
    for (const input of inputs) {
      const item = own(value, input.name);
      const result =
        item === undefined
          ? defaultValueOf(input)
          : this.#value(input.type, item, pathOf(at, input.name), depth);
      if (result !== undefined) {
        coerced[input.name] = result;
      } else if (isNonNullType(input.type)) {
        if (args !== coerced) places.set(coerced, { args, at });
        Object.defineProperty(coerced, input.name, absenceOf(input));
      }
    }
    return coerced;
  }

  #value(type: GraphQLInputType, value: unknown, path: string, depth: number): unknown {
    if (value == null) {
      if (isNonNullType(type)) throw this.#invalid(path, 'must not be null.');
      return null;
    }
    const inner = getNullableType(type);
    if (isLeafType(inner)) return this.#leaf(inner, value, path);
    if (isListType(inner)) {
      const items: unknown[] = [];
      for (const item of Array.isArray(value) ? value : [value]) {
        items.push(this.#value(inner.ofType, item, path, depth));
      }
      return items;
    }
    const coerced = this.fields(Object.values(inner.getFields()), value, path, depth + 1);
    if (!inner.isOneOf) return coerced;
    const values = Object.values(coerced);
    if (values.length === 1 && values[0] !== null) return coerced;
    throw this.#invalid(path, 'must have exactly one field.');
  }

  #leaf(type: GraphQLLeafType, value: unknown, path: string): unknown {
    let parsed: unknown;
    try {
      parsed = type.parseValue(value);
    } catch (error) {
      // The scalar's message prints the value, which may be a whole row, and clients get this error.
      if (isObject(value) && isSpecifiedScalarType(type))
        throw this.#invalid(path, `is not valid: ${String(type)} cannot represent an object.`);
      throw this.#invalid(path, `is not valid: ${toError(error).message}`);
    }
    if (parsed === undefined) throw this.#invalid(path, `is not a valid ${String(type)}.`);
    return parsed;
  }

  #invalid(path: string, cause: string): Error {
    const what = path ? `the argument ${quote(path)}` : '"args"';
    return questionError(`${this.coordinate}: ${what} ${cause}`);
  }
}

/** Where each input object that lacks a required value is in its arguments. */
const places = new WeakMap<object, { args: object; at: string }>();
const absences = new WeakMap<Input, PropertyDescriptor>();

/** One getter for all calls: V8 makes each object with a getter of its own a slow one. */
function absenceOf(input: Input): PropertyDescriptor {
  return getOrCreate(absences, input, () => ({
    enumerable: true,
    get(this: object): never {
      const { args, at } = places.get(this) ?? { args: this, at: '' };
      const message = `The answer needs the argument "${pathOf(at, input.name)}".`;
      throw getOrCreate(missedArgs, args, () => new MissingInput(message));
    },
  }));
}

const pathOf = (at: string, name: string): string => (at ? `${at}.${name}` : name);
const hasInput = (inputs: readonly Input[], name: string): boolean =>
  inputs.some((input) => input.name === name);
