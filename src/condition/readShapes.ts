import { didYouMean } from '../support/didYouMean.js';
import { isPlainObject, quote } from '../support/values.js';
import { ConditionError } from './ConditionPlace.js';
import { type Declaration, placeOfEntity, refuseDeclaration } from './Declaration.js';
import { KEY_TYPES, type Link, type PropertyType, SIMPLE_TYPES } from './Link.js';
import type { Predicate } from './Predicate.js';
import { KEYWORDS, readCondition } from './readCondition.js';
import { withGroups } from './readGroups.js';
import type { Shapes, UngroupedShape } from './Shape.js';

/** Checks what entities declare. Throws at the first mistake, with its place and the nearest name. */
export function readShapes(declarations: Readonly<Record<string, Declaration>>): Shapes {
  const entries = Object.entries(declarations);
  const shapes = new Map(
    entries.map(([name, declared]) => [name, withoutRelations(name, declared)]),
  );
  const idOf = (name: string): unknown => declarations[name]?.id ?? 'id';
  for (const [name, { relations = {} }] of entries) {
    const shape = shapes.get(name);
    for (const [relation, given] of Object.entries(relations)) {
      const where = placeOf(name, 'relation', relation);
      if (shape?.properties.has(relation) || shape?.lists.has(relation))
        refuseDeclaration(where, 'a property has that name too.');
      shape?.relations.set(relation, readLink(where, relation, given, shape, shapes, idOf));
    }
  }
  return withGroups(shapes, declarations);
}

function withoutRelations(
  name: string,
  declared: Declaration,
): UngroupedShape & { relations: Map<string, Link> } {
  const [properties, lists] = [new Map<string, PropertyType>(), new Map<string, PropertyType>()];
  for (const [property, type] of Object.entries(declared.properties ?? {})) {
    const where = placeOf(name, 'property', property);
    const isList = isPlainObject(type) && Object.keys(type).join() === 'list';
    (isList ? lists : properties).set(property, readType(where, isList ? type.list : type));
  }
  const { id = 'id' } = declared;
  const shape = {
    name,
    properties,
    lists,
    relations: new Map<string, Link>(),
    id: typeof id === 'string' ? id : undefined,
    exists: true,
  };
  return { ...shape, exists: readExists(shape, declared) };
}

/** A repository's class may have a method of that name. */
function existsOf(declared: Declaration): unknown {
  return Object.hasOwn(declared, 'exists') || isPlainObject(declared.exists)
    ? declared.exists
    : undefined;
}

function readExists(shape: UngroupedShape, declared: Declaration): Predicate {
  const given = existsOf(declared);
  if (given === undefined) return true;
  const where = `${placeOfEntity(shape.name)}, "exists"`;
  const form = `it is a fixed condition on the row's own properties, such as { deletedAt: { isNull: true } }.`;
  const relations = ['REACHES', ...Object.keys(declared.relations ?? {})];
  if (!isPlainObject(given) || keysIn(given).some((key) => relations.includes(key)))
    refuseDeclaration(where, form);
  try {
    const context = { shapes: new Map(), has: () => refuseDeclaration(where, form), nobody: '\0' };
    const exists = readCondition(
      given,
      { ...shape, group: undefined, in: [], circles: [] },
      context,
    );
    return exists === false
      ? refuseDeclaration(where, 'no row can match it.')
      : (exists as Predicate);
  } catch (error) {
    throw error instanceof ConditionError ? refuseDeclaration(where, error.message) : error;
  }
}

/** The keys of a condition, and of those in its `AND`, `OR` and `NOT`. */
function keysIn(condition: unknown): string[] {
  if (Array.isArray(condition)) return condition.flatMap(keysIn);
  return Object.entries(isPlainObject(condition) ? condition : {}).flatMap(([key, value]) =>
    KEYWORDS.includes(key) ? keysIn(value) : key,
  );
}

function placeOf(entity: string, kind: string, name: string): string {
  const where = `${placeOfEntity(entity)}, ${kind} ${quote(name)}`;
  if ([...KEYWORDS, '__proto__', ''].includes(name))
    refuseDeclaration(where, 'conditions cannot use that name.');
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
  return refuseDeclaration(
    where,
    `the type must be ${simpleTypes}, { enum: [...] } or { list: type }.${hint}`,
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
  if (!isPlainObject(given)) refuseDeclaration(where, forms);
  const isMany = !('key' in given) && ('foreignKey' in given || 'load' in given);
  const keys = isMany ? ['entity', 'foreignKey', 'load'] : ['entity', 'key'];
  const stray = Object.keys(given).find((key) => !keys.includes(key));
  if (stray !== undefined) {
    const others = ['entity', 'key', 'foreignKey', 'load'].filter((key) => key !== stray);
    const hint = didYouMean(stray, others);
    refuseDeclaration(where, `unknown key ${quote(stray)}.${hint || ` ${forms}`}`);
  }
  const { entity, [isMany ? 'foreignKey' : 'key']: key, load } = given;
  if (
    typeof entity !== 'string' ||
    typeof key !== 'string' ||
    (isMany && typeof load !== 'function')
  ) {
    refuseDeclaration(where, forms);
  }
  const other =
    shapes.get(entity) ??
    refuseDeclaration(
      where,
      `unknown entity ${quote(entity)}.${didYouMean(entity, shapes.keys())}`,
    );

  const [holder, target] = isMany ? [other, shape] : [shape, other];
  const type = holder.properties.get(key);
  if (!type) {
    const hint = didYouMean(key, holder.properties.keys());
    refuseDeclaration(where, `${holder.name} declares no property ${quote(key)}.${hint}`);
  }
  if (!KEY_TYPES.includes(type))
    refuseDeclaration(
      where,
      `${quote(key)} holds an id, so it must be a string, an integer or a uuid.`,
    );
  const id = idOf(target.name);
  if (typeof id !== 'string')
    refuseDeclaration(
      where,
      `the "id" of ${target.name} must be a property's name, not a function.`,
    );
  if (target.properties.get(id) !== type) {
    refuseDeclaration(
      where,
      `${target.name} must declare its ${quote(id)} as ${quote(String(type))}, the type of ${holder.name}'s ${quote(key)}.`,
    );
  }
  const [from, to] = isMany ? [id, key] : [key, id];
  return Object.freeze({ relation, entity, isMany, from, to, type });
}
