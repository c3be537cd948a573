import { isObject } from '../support/values.js';

/** Known to every copy of this package. JSON cannot hold a symbol, so no client can forge one of these. */
const NAME = Symbol.for('fieldgate.property');

/** Stands for a property of the row, as an operand. */
export class PropertyOperand<Name extends string = string> {
  /** Only for its type, which no object literal then has. */
  declare protected readonly property: Name;

  constructor(name: Name) {
    Object.defineProperty(this, NAME, { value: name });
    Object.freeze(this);
  }
}

/** Another property of the same row and type, as an operand: `{ spent: { lte: property('budget') } }`. */
export function property<const Name extends string>(name: Name): PropertyOperand<Name> {
  if (typeof name !== 'string' || name === '')
    throw new TypeError(`property() takes a property's name.`);
  return new PropertyOperand(name);
}

/** The name, if the operand is from `property()`. */
export function propertyNamedBy(operand: unknown): string | undefined {
  return isObject(operand) ? (Reflect.get(operand, NAME) as string | undefined) : undefined;
}
