import { accessTypeDefs, permissionsField } from 'fieldgate';
import { buildSchema, isAbstractType, isObjectType } from 'graphql';
import { folder } from '../../fixtures/folder.js';
import { buildTestSchema, createTestAccess } from '../../fixtures/setup.js';
import { checks } from './checks.js';
import { hash } from './hash.js';
import { RuleBook } from './RuleBook.js';
import { spell } from './spell.js';
import { OBJECTS, World } from './World.js';

const promiseItems = (value) =>
  Array.isArray(value) ? value.map((item) => Promise.resolve(promiseItems(item))) : value;

/** The ways in which a resolver can hand over one value. */
const DELIVERIES = [(value) => value, (value) => value, async (value) => value, promiseItems];

/**
 * An engine, and a schema that is `unguarded`, whose resolvers record their `calls`. The tests read
 * the rules from another `schema`, which has them all as directives, however they were spelt.
 */
export async function createApplication(written, spelling, salt) {
  const world = new World(salt);
  const entityOf = (type) => ({
    load: async (ids) => ids.flatMap((id) => world.row(type, id) ?? []).map((row) => ({ ...row })),
    maxAge: type === 'D' ? 0 : 300,
    properties: { id: 'string', owner: 'string', open: 'boolean' },
    idFrom: {
      slug: (args) => world.find('slug', args),
      slugs: async (args) => world.find('slugs', args),
    },
  });
  const { sdl, files, annotate } = spell(written, spelling);
  const { access, logs } = await createTestAccess({
    config: folder({ ...files, 'user.role.staff.yml': 'permissions: []' }),
    checks,
    entities: Object.fromEntries(OBJECTS.map((type) => [type, entityOf(type)])),
    ignore: ['needless-public'],
  });
  const unguarded = buildTestSchema(access, sdl);
  annotate(unguarded);
  const typeDefs = [accessTypeDefs, permissionsField(access).typeDefs, written.sdl].join('\n');
  const schema = buildSchema(typeDefs, { assumeValidSDL: true });
  const calls = [];

  for (const type of Object.values(unguarded.getTypeMap())) {
    if (isAbstractType(type) && salt % 2) type.resolveType = async (object) => object.__typename;
    if (!isObjectType(type) || /^(__|Fieldgate)/.test(type.name)) continue;
    Object.values(type.getFields()).forEach((field, index) => {
      if (field.resolve || field.name === 'may') return;
      field.resolve = (parent, args) => {
        calls.push(world.callOf(type, field, parent, args));
        const deliver = DELIVERIES[(salt + index) % DELIVERIES.length];
        return deliver(world.resolve(unguarded, type, field, parent, args));
      };
    });
  }

  /** The code that `denialError` gives, for a third of the fields. */
  const codeAt = (coordinate, { isAnonymous }) =>
    hash(salt, coordinate) % 3 === 0 ? `NO_${coordinate}_${isAnonymous}` : undefined;
  const options = {
    account: ({ user }) => user,
    standardDirectives: 'enforce',
    denialError({ coordinate, account }) {
      const code = codeAt(coordinate, account);
      return code && { code, message: 'No.' };
    },
  };
  const usualCode = (coordinate, user) =>
    codeAt(coordinate, { isAnonymous: !user }) ?? (user ? 'FORBIDDEN' : 'UNAUTHENTICATED');

  const write = async ({ type, id }) => {
    world.write(type, id);
    await access.invalidate([`${type}:${id}`]);
  };
  const book = new RuleBook(schema, written.defaults);
  return { access, logs, unguarded, options, schema, book, world, calls, write, usualCode };
}
