import {
  getArgumentValues,
  getNullableType,
  getVariableValues,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  parse,
} from 'graphql';
import { declarationsOf, directivesOn, Judge } from './Judge.js';

/** A denied value, on its way up to the nearest place that can be null. */
const DENIED = Symbol('denied');

/**
 * What an operation should give, by an executor that is slow and skips nothing: the `data`, the
 * resolver `calls` that are allowed, the `denials` that are not omitted, and what was `seen`.
 */
export function evaluate(schema, world, user, { query, variables }) {
  const judge = new Judge(schema, world, user);
  const [operation, ...fragments] = parse(query).definitions;
  const given = getVariableValues(schema, operation.variableDefinitions ?? [], variables);
  const coerced = given.variableValues ?? given.coerced;
  const calls = new Set();
  const denials = [];
  const seen = new Set();

  function fieldNodes(type, { selections }) {
    return selections.flatMap((node) => {
      if (node.directives?.some((skip) => skip.arguments[0].value.value)) return [];
      if (node.kind === 'Field') return [node];
      const fragment = node.name ? fragments.find((it) => it.name.value === node.name.value) : node;
      const on = schema.getType(fragment.typeCondition.name.value);
      const applies = on === type || (isAbstractType(on) && schema.isSubType(on, type));
      return applies ? fieldNodes(type, fragment.selectionSet) : [];
    });
  }

  function select(type, object, parents, path) {
    const nodes = parents.flatMap(({ selectionSet }) => fieldNodes(type, selectionSet));
    const keyOf = (node) => (node.alias ?? node.name).value;
    const data = {};
    for (const key of new Set(nodes.map(keyOf))) {
      const merged = nodes.filter((node) => keyOf(node) === key);
      data[key] = evaluateField(type, object, merged, [...path, key]);
    }
    return Object.values(data).includes(DENIED) ? DENIED : data;
  }

  function evaluateField(type, parent, nodes, path) {
    if (nodes[0].name.value === '__typename') return type.name;
    const field = type.getFields()[nodes[0].name.value];
    const args = getArgumentValues(field, nodes[0], coerced);
    const declarations = declarationsOf(type, field);
    const omits = directivesOn(declarations, 'omitDenied').length > 0;
    const verdict = judge.field(type, field, parent, args);
    if (verdict !== 'allowed') {
      if (!omits) return deny(verdict, `${type}.${field.name}`, field.type, nodes, path);
      seen.add('omitted');
      return isListType(getNullableType(field.type)) ? [] : null;
    }
    noteAllowed(declarations);
    const [can] = directivesOn([field], 'can');
    if (can) {
      // The object's id is what its `id` field resolves to, unless that field is guarded.
      const { id } = type.getFields();
      const rules = ['permission', 'customAccess'].flatMap((name) =>
        directivesOn(declarationsOf(type, id), name),
      );
      if (rules.length === 0) resolve(type, id, parent, {});
      const allowed = judge.can(can.field, parent.id);
      seen.add(`@can ${allowed}`);
      return allowed;
    }
    const value = resolve(type, field, parent, args);
    return complete(field.type, omits ? withoutDenied(value) : value, nodes, path);
  }

  function resolve(type, field, parent, args) {
    calls.add(world.callOf(type, field, parent, args));
    return world.resolve(schema, type, field, parent, args);
  }

  function withoutDenied(value) {
    if (Array.isArray(value)) return value.filter((item) => !isOmitted(item)).map(withoutDenied);
    return isOmitted(value) ? null : value;
  }

  function isOmitted(value) {
    if (!value?.__typename) return false;
    if (judge.object(value) !== 'allowed') {
      seen.add('omitted');
      return true;
    }
    if (value.__typename !== 'Edge') return false;
    const edge = schema.getType('Edge');
    const { node } = edge.getFields();
    const omitted =
      judge.field(edge, node, value, {}) !== 'allowed' || isOmitted(resolve(edge, node, value, {}));
    if (omitted) seen.add('omitted edge');
    return omitted;
  }

  function complete(wrapped, value, nodes, path) {
    const type = getNullableType(wrapped);
    if (value === null || isLeafType(type)) return value;
    if (isListType(type)) {
      const items = value.map((item, index) =>
        complete(type.ofType, item, nodes, [...path, index]),
      );
      return items.includes(DENIED) ? nulled(wrapped) : items;
    }
    const verdict = judge.object(value);
    if (verdict !== 'allowed') return deny(verdict, value.__typename, wrapped, nodes, path);
    const runtimeType = schema.getType(value.__typename);
    noteAllowed([runtimeType, ...runtimeType.getInterfaces()]);
    const data = select(runtimeType, value, nodes, path);
    return data === DENIED ? nulled(wrapped) : data;
  }

  const nulled = (type) => (isNonNullType(type) ? DENIED : null);

  function deny(by, coordinate, type, nodes, path) {
    seen.add(`denied by ${by}`);
    const selection = `${coordinate} selected at ${nodes.map(({ loc }) => loc.start)}`;
    denials.push({ by, selection, path, nullable: !isNonNullType(type) });
    return nulled(type);
  }

  function noteAllowed(elements) {
    if (directivesOn(elements, 'permission').length > 0) seen.add('allowed by permission');
    if (directivesOn(elements, 'customAccess').length > 0) seen.add('allowed by check');
  }

  const data = select(schema.getRootType(operation.operation), undefined, [operation], []);
  return { data: data === DENIED ? null : data, calls, denials, seen };
}
