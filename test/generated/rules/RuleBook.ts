import {
  coerceInputValue,
  getNamedType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  valueFromASTUntyped,
} from 'graphql';
import { isDeepStrictEqual } from 'node:util';
import { mapValues } from './arbitraries.js';
import { parseDirectives, readDirective } from './spell.js';

const plain = (value) => JSON.parse(JSON.stringify(value));

const read = new WeakMap();
const readOnce = (node) => read.get(node) ?? read.set(node, readDirective(node)).get(node);

/** Each directive on these parts of a schema, extensions included. */
const writtenOn = (elements) =>
  elements
    .flatMap(({ astNode, extensionASTNodes = [] }) => [astNode, ...extensionASTNodes])
    .flatMap((node) => node?.directives ?? [])
    .map(readOnce);

/** The arguments of each use of one directive. */
export const directivesOn = (elements, name) =>
  writtenOn(elements).flatMap((it) => (it.name === name ? it.args : []));

const isRule = ({ name }) => !['public', 'omitDenied', 'can'].includes(name);
export const rulesOn = (elements) => writtenOn(elements).filter(isRule);

const withInterfaces = (type) => [type, ...type.getInterfaces()];

/** The field as the type and each of its interfaces declare it. */
export const declarationsOf = (type, field) =>
  withInterfaces(type).flatMap((it) => it.getFields()[field.name] ?? []);

/** graphql 16 and 17 keep defaults in different ways, but both keep the SDL. */
export const defaultOf = ({ astNode, type }) =>
  astNode.defaultValue && coerceInputValue(valueFromASTUntyped(astNode.defaultValue), type);

/** The arguments and input fields that have a value other than their default, and their enum values. */
function usedInputs(definitions, values) {
  return definitions.flatMap((definition) => {
    const [{ name }, defaultValue] = [definition, defaultOf(definition)];
    if (values[name] === undefined) return [];
    if (defaultValue !== undefined && isDeepStrictEqual(plain(values[name]), plain(defaultValue)))
      return [];
    const type = getNamedType(definition.type);
    const items = [values[name]].flat(Infinity).filter(Boolean);
    if (isEnumType(type)) return [definition, ...items.map((it) => type.getValue(it))];
    if (!isInputObjectType(type)) return [definition];
    return [definition, ...items.flatMap((it) => usedInputs(Object.values(type.getFields()), it))];
  });
}

/** Says which rules apply where, from a schema that has them all as directives. */
export class RuleBook {
  constructor(schema, defaults) {
    this.schema = schema;
    this.defaults = mapValues(defaults, parseDirectives);
  }

  isRoot(type) {
    return type === this.schema.getQueryType() || type === this.schema.getMutationType();
  }

  ofType(type) {
    return rulesOn(withInterfaces(type));
  }

  ofField(type, field) {
    const result = getNamedType(field.type);
    const own = writtenOn(declarationsOf(type, field));
    const isSettled = own.some((it) => it.name === 'public' || (isRule(it) && !it.args.optional));
    return [
      ...(this.isRoot(type) ? rulesOn([type]) : []),
      ...(isSettled ? [] : this.#defaultsOf(type, field)),
      ...own.filter(isRule),
      ...(isLeafType(result) ? rulesOn([result]) : []),
    ];
  }

  ofInputs(type, field, args) {
    return rulesOn(declarationsOf(type, field).flatMap((it) => usedInputs(it.args, args)));
  }

  #defaultsOf(type, field) {
    const hasDefault = ({ name }) => `${name}.*` in this.defaults;
    const above = type.getInterfaces().filter((it) => it.getFields()[field.name] && hasDefault(it));
    const nearest = above.filter((it) => !above.some((other) => this.schema.isSubType(it, other)));
    const [owners = []] = [[type], nearest, [{ name: '*' }]].filter((it) => it.some(hasDefault));
    return owners
      .flatMap(({ name }) => this.defaults[`${name}.*`])
      .filter(isRule)
      .map((rule) => ({ ...rule, isDefault: true }));
  }
}
