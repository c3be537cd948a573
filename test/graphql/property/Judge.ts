import {
  getArgumentValues,
  coerceInputValue,
  getNamedType,
  isAbstractType,
  isInputObjectType,
  isLeafType,
  valueFromASTUntyped,
} from 'graphql';
import { isDeepStrictEqual } from 'node:util';
import { questionOf } from './checks.js';

const plain = (value) => JSON.parse(JSON.stringify(value));

/** The arguments of each use of a directive on these parts of a schema, extensions included. */
export const directivesOn = (elements, name) =>
  elements
    .flatMap(({ astNode, extensionASTNodes = [] }) => [astNode, ...extensionASTNodes])
    .flatMap((node) => node.directives ?? [])
    .filter((directive) => directive.name.value === name)
    .map((directive) =>
      Object.fromEntries(
        (directive.arguments ?? []).map((it) => [it.name.value, valueFromASTUntyped(it.value)]),
      ),
    );

const withInterfaces = (type) => [type, ...type.getInterfaces()];

/** The field as the type and each of its interfaces declare it. */
export const declarationsOf = (type, field) =>
  withInterfaces(type).flatMap((it) => it.getFields()[field.name] ?? []);

/** graphql 16 and 17 keep defaults in different ways, but both keep the SDL. */
export const defaultOf = ({ astNode, type }) =>
  astNode.defaultValue && coerceInputValue(valueFromASTUntyped(astNode.defaultValue), type);

/** The arguments and input fields, at any depth, that have a value other than their default. */
function usedInputs(definitions, values) {
  return definitions.flatMap((definition) => {
    const [{ name }, defaultValue] = [definition, defaultOf(definition)];
    if (values[name] === undefined) return [];
    if (defaultValue !== undefined && isDeepStrictEqual(plain(values[name]), plain(defaultValue)))
      return [];
    const type = getNamedType(definition.type);
    if (!isInputObjectType(type)) return [definition];
    const objects = [values[name]].flat(Infinity).filter(Boolean);
    return [
      definition,
      ...objects.flatMap((it) => usedInputs(Object.values(type.getFields()), it)),
    ];
  });
}

/** The ids at a path that may cross lists. An empty list, at any depth, is a missing id. */
function idsAt(value, path) {
  if (!Array.isArray(value))
    return path.length > 0 ? idsAt(value?.[path[0]], path.slice(1)) : [value];
  return value.length > 0 ? value.flatMap((item) => idsAt(item, path)) : [undefined];
}

/**
 * What the rules mean for one caller, with no planning and no cache. A verdict is `allowed`, or what
 * denied: `permission` or `check`.
 */
export class Judge {
  constructor(schema, world, user) {
    this.schema = schema;
    this.world = world;
    const roles = user ? ['authenticated', ...user.roles] : ['anonymous'];
    this.account = {
      id: user?.id ?? 'nobody',
      roles,
      attributes: user?.attributes ?? {},
      isAnonymous: !user,
      hasPermission: (name) => roles.includes('admin') || roles.includes(name),
    };
  }

  object(object) {
    const elements = withInterfaces(this.schema.getType(object.__typename));
    if (!this.#permits(elements)) return 'permission';
    return this.#passes(elements, { parent: object }) ? 'allowed' : 'check';
  }

  field(type, field, parent, args) {
    const isRoot = this.#isRoot(type);
    const declarations = declarationsOf(type, field);
    const elements = isRoot ? [type, field] : declarations;
    const inputs = declarations.flatMap((it) => usedInputs(it.args, args));
    if (!this.#permits([...elements, ...inputs])) return 'permission';
    if (isRoot && !this.#permitsSomeResult(field)) return 'permission';
    return this.#passes(elements, { parent, args }, isRoot) ? 'allowed' : 'check';
  }

  /** Whether the caller may use a root field with this id, and defaults for the rest. */
  can(coordinate, id) {
    const [typeName, fieldName] = coordinate.split('.');
    const type = this.schema.getType(typeName);
    const field = type.getFields()[fieldName];
    const given = { name: { value: 'id' }, value: { kind: 'StringValue', value: id } };
    const args = getArgumentValues(field, { arguments: [given] });
    return this.field(type, field, undefined, args) === 'allowed';
  }

  /** Whether the arguments lack an id that a rule on the field needs. */
  lacksId(type, field, args) {
    return directivesOn(declarationsOf(type, field), 'customAccess')
      .filter(({ entity, idArg }) => entity && (idArg || this.#isRoot(type)))
      .map(({ idArg = 'id' }) => idsAt(args, idArg.split('.')))
      .some((ids) => ids.some((id) => id === undefined || id === null));
  }

  #isRoot(type) {
    return type === this.schema.getQueryType() || type === this.schema.getMutationType();
  }

  #permits(elements) {
    const held = this.account.hasPermission;
    return directivesOn(elements, 'permission').every(
      ({ all, any }) => (!all || all.every(held)) && (!any || any.some(held)),
    );
  }

  #permitsSomeResult(field) {
    const result = getNamedType(field.type);
    if (isLeafType(result)) return true;
    const types = isAbstractType(result) ? this.schema.getPossibleTypes(result) : [result];
    return types.some((type) => this.#permits(withInterfaces(type)));
  }

  #passes(elements, { parent, args }, isRoot = false) {
    return directivesOn(elements, 'customAccess').every(({ check, entity, idArg, idField }) => {
      const ask = (row) => questionOf(check)({ account: this.account, parent, args, entity: row });
      if (!entity) return ask();
      const ids =
        idArg || isRoot ? idsAt(args, (idArg ?? 'id').split('.')) : [parent[idField ?? 'id']];
      const rows = ids.map((id) => this.world.row(entity, id));
      return rows.every((row) => row && ask(row));
    });
  }
}
