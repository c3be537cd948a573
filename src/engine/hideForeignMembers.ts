import { readShapes } from '../condition/readShapes.js';
import { isObject, isPlainObject, orNothing } from '../support/values.js';
import type { EngineOptions, EntityType } from './options.js';

/** What is read of an entity that has no conditions and no groups. */
const BASIC = ['load', 'id', 'parseId', 'tags', 'maxAge', 'varyBy'];

/**
 * An entity's class may have a getter such as `properties` or `group` for a purpose of its own. If the
 * entities make no sense with such members, and no condition needs them, they are left out.
 */
export function hideForeignMembers(options: EngineOptions): EngineOptions {
  const entities = options.entities;
  if (!isObject(entities) || Object.values(entities).every(isPlainObject)) return options;
  const hasConditions = Object.values(options.checks ?? {}).some(isObject);
  if (hasConditions || orNothing(() => readShapes(entities))) return options;
  const basic = Object.entries(entities).map(([name, entity]) => [name, basicPartOf(entity)]);
  return { ...options, entities: Object.fromEntries(basic) };
}

function basicPartOf(entity: EntityType): unknown {
  if (!isObject(entity)) return entity;
  const members = BASIC.map((key) => {
    const value = entity[key];
    return [key, typeof value === 'function' ? value.bind(entity) : value];
  });
  return { ...entity, ...Object.fromEntries(members) };
}
