import { didYouMean } from '../support/didYouMean.js';
import { isPlainObject, quote } from '../support/values.js';
import { KEYWORDS } from './readCondition.js';
import { type Belonging, withGroups } from './withGroups.js';
import {
  KEY_TYPES,
  type Link,
  type PropertyType,
  type Shapes,
  SIMPLE_TYPES,
  type UngroupedShape,
} from './Shape.js';

/** The parts of an entity type that conditions use, as the application wrote them. */
export interface Declaration extends Belonging {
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

function placeOf(entity: string, kind: string, name: string): string {
  const where = `entity ${quote(entity)}, ${kind} ${quote(name)}`;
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
  return fail(
    where,
    `the type must be ${SIMPLE_TYPES.map(quote).join(', ')} or { enum: [...] }.${hint}`,
  );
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
    const hint = didYouMean(
      stray,
      ['entity', 'key', 'foreignKey', 'load'].filter((key) => key !== stray),
    );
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
    fail(
      where,
      `${holder.name} declares no property ${quote(key)}.${didYouMean(key, holder.properties.keys())}`,
    );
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

function fail(where: string, cause: string): never {
  throw new TypeError(`createAccess: ${where}: ${cause}`);
}
