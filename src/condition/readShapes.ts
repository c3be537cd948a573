import { didYouMean } from '../support/didYouMean.js';
import { isPlainObject, quote } from '../support/values.js';
import { KEYWORDS } from './readCondition.js';
import {
  type GroupShape,
  KEY_TYPES,
  type Link,
  type PropertyType,
  type Shape,
  type Shapes,
  SIMPLE_TYPES,
  type UngroupedShape,
} from './Shape.js';

/** The parts of an entity type that conditions and groups use, as the application wrote them. */
export interface Declaration {
  readonly id?: unknown;
  readonly group?: string;
  readonly in?: string | readonly string[];
  readonly properties?: Readonly<Record<string, unknown>>;
  readonly relations?: Readonly<Record<string, unknown>>;
}

/** Checks what entities declare. Throws at the first mistake, with its place and the nearest name. */
export function readShapes(declarations: Readonly<Record<string, Declaration>>): Shapes {
  const entries = Object.entries(declarations);
  const shapes = new Map(
    entries.map(([name, { properties = {} }]) => {
      const types = Object.entries(properties).map(
        ([property, type]) =>
          [property, readType(placeOf(name, 'property', property), type)] as const,
      );
      return [name, { name, properties: new Map(types), relations: new Map<string, Link>() }];
    }),
  );
  const idOf = (name: string): unknown => declarations[name]?.id ?? 'id';
  for (const [name, { relations = {} }] of entries) {
    const shape = shapes.get(name);
    for (const [relation, given] of Object.entries(relations)) {
      const where = placeOf(name, 'relation', relation);
      if (shape?.properties.has(relation)) fail(where, 'a property has that name too.');
      shape?.relations.set(relation, readLink(where, relation, given, shape, shapes, idOf));
    }
  }
  return withGroups(shapes, declarations);
}

const placeOfEntity = (name: string): string => `entity ${quote(name)}`;

function placeOf(entity: string, kind: string, name: string): string {
  const where = `${placeOfEntity(entity)}, ${kind} ${quote(name)}`;
  if ([...KEYWORDS, '__proto__', ''].includes(name))
    fail(where, 'conditions cannot use that name.');
  return where;
}

function readType(where: string, given: unknown): PropertyType {
  const simple = SIMPLE_TYPES.find((each) => each === given);
  if (simple) return simple;
  const values: unknown = isPlainObject(given) && Object.keys(given).length === 1 && given.enum;
  if (
    Array.isArray(values) &&
    values.length > 0 &&
    values.every((each) => typeof each === 'string')
  ) {
    return Object.freeze({ enum: Object.freeze([...values]) });
  }
  const hint = typeof given === 'string' ? didYouMean(given, SIMPLE_TYPES) : '';
  const simpleTypes = SIMPLE_TYPES.map(quote).join(', ');
  return fail(where, `the type must be ${simpleTypes} or { enum: [...] }.${hint}`);
}

function readLink(
  where: string,
  relation: string,
  given: unknown,
  shape: UngroupedShape,
  shapes: ReadonlyMap<string, UngroupedShape>,
  idOf: (entity: string) => unknown,
): Link {
  const forms = 'Write { entity, key } or { entity, foreignKey, load }.';
  if (!isPlainObject(given)) fail(where, forms);
  const isMany = !('key' in given) && ('foreignKey' in given || 'load' in given);
  const keys = isMany ? ['entity', 'foreignKey', 'load'] : ['entity', 'key'];
  const stray = Object.keys(given).find((key) => !keys.includes(key));
  if (stray !== undefined) {
    const others = ['entity', 'key', 'foreignKey', 'load'].filter((key) => key !== stray);
    const hint = didYouMean(stray, others);
    fail(where, `unknown key ${quote(stray)}.${hint || ` ${forms}`}`);
  }
  const { entity, [isMany ? 'foreignKey' : 'key']: key, load } = given;
  if (
    typeof entity !== 'string' ||
    typeof key !== 'string' ||
    (isMany && typeof load !== 'function')
  ) {
    fail(where, forms);
  }
  const other =
    shapes.get(entity) ??
    fail(where, `unknown entity ${quote(entity)}.${didYouMean(entity, shapes.keys())}`);

  const [holder, target] = isMany ? [other, shape] : [shape, other];
  const type = holder.properties.get(key);
  if (!type) {
    const hint = didYouMean(key, holder.properties.keys());
    fail(where, `${holder.name} declares no property ${quote(key)}.${hint}`);
  }
  if (!KEY_TYPES.includes(type))
    fail(where, `${quote(key)} holds an id, so it must be a string, an integer or a uuid.`);
  const id = idOf(target.name);
  if (typeof id !== 'string')
    fail(where, `the "id" of ${target.name} must be a property's name, not a function.`);
  if (target.properties.get(id) !== type) {
    fail(
      where,
      `${target.name} must declare its ${quote(id)} as ${quote(String(type))}, the type of ${holder.name}'s ${quote(key)}.`,
    );
  }
  const [from, to] = isMany ? [id, key] : [key, id];
  return Object.freeze({ relation, entity, isMany, from, to, type });
}

/** Adds `group` and `in` to each shape. */
function withGroups(
  ungrouped: ReadonlyMap<string, UngroupedShape>,
  declarations: Readonly<Record<string, Declaration>>,
): Shapes {
  const shapes = new Map<string, Shape>();
  for (const shape of ungrouped.values()) {
    const where = placeOfEntity(shape.name);
    const declared = declarations[shape.name] ?? {};
    const group = readGroup(where, shape, declared);
    const twin = [...shapes.values()].find((each) => group && each.group?.type === group.type);
    // A member of one's row 7 would be a member of the other's too.
    if (twin) fail(where, `${twin.name} has the "group" ${quote(String(group?.type))} too.`);
    const links = [...new Set([declared.in ?? []].flat())].map((name) =>
      readIn(where, shape, name),
    );
    shapes.set(shape.name, { ...shape, group, in: links });
  }
  for (const shape of shapes.values()) assertLeadsToGroups([shape], shapes);
  return shapes;
}

function readGroup(
  where: string,
  shape: UngroupedShape,
  { group, id = 'id' }: Declaration,
): GroupShape | undefined {
  if (group === undefined) return undefined;
  if (typeof id !== 'string')
    fail(where, `a group's "id" must be a property's name, not a function.`);
  const idType = shape.properties.get(id);
  if (!idType || !KEY_TYPES.includes(idType)) {
    const types = 'a string, an integer or a uuid';
    fail(where, `a group must declare its ${quote(id)} in "properties", as ${types}.`);
  }
  return { type: group.normalize(), id, idType };
}

function readIn(where: string, shape: UngroupedShape, name: string): Link {
  const link = shape.relations.get(name);
  if (!link) {
    const hint = didYouMean(name, shape.relations.keys());
    fail(where, `"in" names ${quote(name)}, which is none of its relations.${hint}`);
  }
  if (link.isMany)
    fail(where, `"in" takes a relation with a "key", and ${quote(name)} is to many rows.`);
  return link;
}

function assertLeadsToGroups(way: readonly Shape[], shapes: Shapes): void {
  const shape = way.at(-1) as Shape;
  for (const { relation, entity } of shape.in) {
    const above = shapes.get(entity) as Shape;
    if (way.includes(above)) {
      const circle = [...way.slice(way.indexOf(above)), above].map(({ name }) => name).join(' in ');
      fail(
        placeOfEntity(above.name),
        `"in" goes in a circle: ${circle}. Groups cannot form a tree.`,
      );
    }
    if (!above.group && above.in.length === 0) {
      const cause = `${entity} has neither a "group" nor an "in".`;
      fail(placeOfEntity(shape.name), `"in" names ${quote(relation)}, but ${cause}`);
    }
    assertLeadsToGroups([...way, above], shapes);
  }
}

function fail(where: string, cause: string): never {
  throw new TypeError(`createAccess: ${where}: ${cause}`);
}
