import fc from 'fast-check';
import {
  astFromValue,
  doTypesOverlap,
  getNamedType,
  getNullableType,
  isCompositeType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredArgument,
  isUnionType,
  print,
} from 'graphql';
import { IDS, MISSING_ID } from './World.js';

/** The choices behind one operation. Zero is always the simplest, so that operations shrink. */
export const choices = fc.array(fc.nat(9999), { minLength: 1, maxLength: 200, size: 'max' });

/**
 * Two fields are for questions about access. `hideDenied` shows `_empty` on a type with no field
 * left, and refuses an operation that selects it.
 */
const RESERVED = ['permissions', 'row', '_empty'];

export const fieldsOf = (type) =>
  isUnionType(type)
    ? []
    : Object.values(type.getFields()).filter(({ name }) => !RESERVED.includes(name));

/** Turns a list of choices into one operation that is valid against a schema. */
export class OperationWriter {
  #definitions = [];
  #fragments = [];
  #variables = {};
  #names = 0;
  #position = 0;

  constructor(schema, choices) {
    this.schema = schema;
    this.choices = choices;
  }

  pick(values) {
    return values[(this.choices[this.#position++] ?? 0) % values.length];
  }

  chance(percent) {
    return (this.choices[this.#position++] ?? 0) % 100 >= 100 - percent;
  }

  /** A whole query or mutation. */
  operation() {
    const kind = this.chance(25) && this.schema.getMutationType() ? 'mutation' : 'query';
    return this.finish(kind, this.#selections(this.schema.getRootType(kind), 3));
  }

  finish(kind, selections) {
    const head = this.#definitions.length > 0 ? `(${this.#definitions.join(', ')})` : '';
    const fragments = this.#fragments.map(({ text }) => text);
    const query = [`${kind}${head} ${selections}`, ...fragments].join('\n');
    return { query, variables: this.#variables };
  }

  /** Values for all the required arguments or input fields, and for some of the others. */
  values(definitions, depth = 3) {
    const given = definitions.filter(
      (it) => isRequiredArgument(it) || (depth > 0 && this.chance(55)),
    );
    return Object.fromEntries(given.map(({ name, type }) => [name, this.#value(type, depth - 1)]));
  }

  /** The field with these arguments, each part of them a literal or a variable. */
  call(field, values) {
    const args = this.#entries(field.args, values);
    return args ? `${field.name}(${args})` : field.name;
  }

  #selections(type, depth) {
    const length = this.pick([1, 2, 3, 3]);
    return `{ ${Array.from({ length }, () => this.#selection(type, depth)).join(' ')} }`;
  }

  #selection(type, depth) {
    const fields = fieldsOf(type);
    if (this.chance(8)) return '__typename';
    if (depth > 0 && (fields.length === 0 || this.chance(20))) return this.#fragment(type, depth);
    if (fields.length === 0) return '__typename';
    const field = this.pick(fields);
    // Without arguments, selections of one field can always merge.
    const alias = field.args.length > 0 || this.chance(30) ? `${this.#name('x')}: ` : '';
    const call = this.call(field, this.values(field.args));
    const skip = this.chance(4) ? ` @skip(if: ${this.pick([false, true])})` : '';
    const result = getNamedType(field.type);
    if (!isCompositeType(result)) return `${alias}${call}${skip}`;
    const left = ['Connection', 'Edge'].includes(result.name) ? depth : depth - 1;
    return `${alias}${call}${skip} ${left < 0 ? '{ __typename }' : this.#selections(result, left)}`;
  }

  #fragment(parent, depth) {
    const fits = (type) => isCompositeType(type) && doTypesOverlap(this.schema, parent, type);
    const written = this.#fragments.filter(({ type }) => fits(type));
    if (written.length > 0 && this.chance(40)) return `...${this.pick(written).name}`;
    const type = this.pick(Object.values(this.schema.getTypeMap()).filter(fits));
    if (!type) return '__typename';
    const body = `on ${type.name} ${this.#selections(type, depth - 1)}`;
    if (!this.chance(50)) return `... ${body}`;
    const name = this.#name('F');
    this.#fragments.push({ name, type, text: `fragment ${name} ${body}` });
    return `...${name}`;
  }

  #value(wrapped, depth) {
    if (!isNonNullType(wrapped) && this.chance(10)) return null;
    const type = getNullableType(wrapped);
    if (isListType(type)) {
      return Array.from({ length: this.pick([0, 1, 1, 2, 2]) }, () =>
        this.#value(type.ofType, depth),
      );
    }
    if (isInputObjectType(type)) return this.values(Object.values(type.getFields()), depth);
    if (isEnumType(type)) return this.pick(type.getValues()).name;
    return this.pick(type.name === 'ID' ? [...IDS, ...IDS, MISSING_ID] : [0, 1, 2]);
  }

  #entries(definitions, values) {
    const entries = definitions.flatMap(({ name, type }) => {
      if (name in values) return `${name}: ${this.#literal(type, values[name])}`;
      // A variable with no value leaves the argument out.
      return !isNonNullType(type) && this.chance(8) ? `${name}: ${this.#variable(type)}` : [];
    });
    return entries.join(', ');
  }

  #literal(wrapped, value) {
    if (this.chance(25)) return this.#variable(wrapped, value);
    const type = getNullableType(wrapped);
    if (value !== null && isEnumType(type)) return value;
    if (value === null || typeof value !== 'object') return JSON.stringify(value);
    if (isListType(type))
      return `[${value.map((it) => this.#literal(type.ofType, it)).join(', ')}]`;
    return `{ ${this.#entries(Object.values(type.getFields()), value)} }`;
  }

  #variable(type, value) {
    const name = this.#name('v');
    const asDefault = value !== undefined && this.chance(25);
    const initial = asDefault ? ` = ${print(astFromValue(value, type))}` : '';
    this.#definitions.push(`$${name}: ${type}${initial}`);
    if (value !== undefined && !asDefault) this.#variables[name] = value;
    return `$${name}`;
  }

  #name(prefix) {
    return `${prefix}${++this.#names}`;
  }
}
