import {
  getArgumentValues,
  getNamedType,
  getNullableType,
  getVariableValues,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  parse,
} from 'graphql';
import { Judge } from './Judge.js';
import { declarationsOf, directivesOn } from './RuleBook.js';

/** A denied value, on its way up to the nearest place that can be null. */
const DENIED = Symbol('denied');

/**
 * What an operation should give, by an executor that is slow and skips nothing: the `data`, the
 * resolver `calls` that are allowed, the `denials` that are not omitted, and what was `seen`.
 */
export function evaluate(application, user, { query, variables }) {
  const { schema, book, world, usualCode } = application;
  const judge = new Judge(application, user);
  const [operation, ...fragments] = parse(query).definitions;
  const given = getVariableValues(schema, operation.variableDefinitions ?? [], variables);
  const coerced = given.variableValues ?? given.coerced;
  const calls = new Set();
  const denials = [];
  const { seen } = judge;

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
    const at = { coordinate: `${type}.${field.name}`, nodes };
    const refusal = judge.field(type, field, parent, args);
    if (refusal) {
      if (!omits) return deny(refusal, at.coordinate, field.type, at, path);
      seen.add('omitted');
      return isListType(getNullableType(field.type)) ? [] : null;
    }
    const [can] = directivesOn([field], 'can');
    if (can) {
      // The object's id is what its `id` field resolves to, unless that field is guarded.
      const { id } = type.getFields();
      if (book.ofField(type, id).length === 0) resolve(type, id, parent, {});
      const allowed = judge.can(can.field, parent.id);
      seen.add(`@can ${allowed}`);
      return allowed;
    }
    const value = resolve(type, field, parent, args);
    const left = omits ? withoutDenied(getNamedType(field.type), value) : value;
    return complete(field.type, left, at, path);
  }

  function resolve(type, field, parent, args) {
    calls.add(world.callOf(type, field, parent, args));
    return world.resolve(schema, type, field, parent, args);
  }

  function withoutDenied(type, value) {
    if (!Array.isArray(value)) return isOmitted(type, value) ? null : value;
    return value.filter((it) => !isOmitted(type, it)).map((it) => withoutDenied(type, it));
  }

  function isOmitted(type, value) {
    if (value === null || Array.isArray(value)) return false;
    if (judge.result(type, value)) {
      seen.add('omitted');
      return true;
    }
    if (value.__typename !== 'Edge') return false;
    const edge = schema.getType('Edge');
    const { node } = edge.getFields();
    const omitted =
      judge.field(edge, node, value, {}) ||
      isOmitted(getNamedType(node.type), resolve(edge, node, value, {}));
    if (omitted) seen.add('omitted edge');
    return omitted;
  }

  function complete(wrapped, value, at, path) {
    const type = getNullableType(wrapped);
    if (value === null) return value;
    if (isListType(type)) {
      const items = value.map((item, index) => complete(type.ofType, item, at, [...path, index]));
      return items.includes(DENIED) ? nulled(wrapped) : items;
    }
    const refusal = judge.result(type, value);
    if (refusal) return deny(refusal, value.__typename ?? value, wrapped, at, path);
    if (isLeafType(type)) return value;
    const data = select(schema.getType(value.__typename), value, at.nodes, path);
    return data === DENIED ? nulled(wrapped) : data;
  }

  const nulled = (type) => (isNonNullType(type) ? DENIED : null);

  function deny({ by, codes: own }, denied, type, { coordinate, nodes }, path) {
    seen.add(`denied by ${by}`);
    if (own.every(Boolean)) seen.add('own error');
    const selection = `${denied} selected at ${nodes.map(({ loc }) => loc.start)}`;
    const codes = own.map((code) => code ?? usualCode(coordinate, user));
    denials.push({ by, codes, selection, path, nullable: !isNonNullType(type) });
    return nulled(type);
  }

  const data = select(schema.getRootType(operation.operation), undefined, [operation], []);
  return { data: data === DENIED ? null : data, calls, denials, seen };
}
