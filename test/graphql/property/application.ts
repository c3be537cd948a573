import { isAbstractType, isObjectType } from 'graphql';
import { buildTestSchema, createTestAccess } from '../../support/setup.js';
import { checks } from './checks.js';
import { directivesOn } from './Judge.js';
import { OBJECTS, World } from './World.js';

const promiseItems = (value) =>
  Array.isArray(value) ? value.map((item) => Promise.resolve(promiseItems(item))) : value;

/** The ways in which a resolver can hand over one value. */
const DELIVERIES = [(value) => value, (value) => value, async (value) => value, promiseItems];

/** An engine, and a schema that is not yet guarded, whose resolvers record their `calls`. */
export async function createApplication(sdl, salt) {
  const world = new World(salt);
  const entityOf = (type) => ({
    load: async (ids) => ids.flatMap((id) => world.row(type, id) ?? []).map((row) => ({ ...row })),
    maxAge: type === 'D' ? 0 : 300,
  });
  const entities = Object.fromEntries(OBJECTS.map((type) => [type, entityOf(type)]));
  const { access, logs } = await createTestAccess({
    checks,
    entities,
    ignore: ['needless-public'],
  });
  const schema = buildTestSchema(access, sdl);
  const calls = [];

  for (const type of Object.values(schema.getTypeMap())) {
    if (isAbstractType(type) && salt % 2) type.resolveType = async (object) => object.__typename;
    if (!isObjectType(type) || /^(__|Fieldgate)/.test(type.name)) continue;
    Object.values(type.getFields()).forEach((field, index) => {
      if (field.resolve || directivesOn([field], 'can').length > 0) return;
      field.resolve = (parent, args) => {
        calls.push(world.callOf(type, field, parent, args));
        const deliver = DELIVERIES[(salt + index) % DELIVERIES.length];
        return deliver(world.resolve(schema, type, field, parent, args));
      };
    });
  }

  const write = async ({ type, id }) => {
    world.write(type, id);
    await access.invalidate([`${type}:${id}`]);
  };
  return { access, logs, schema, world, calls, write };
}
