import { makeExecutableSchema } from '@graphql-tools/schema';
import { AccessResult, accessTypeDefs, permissionsField, protectSchema } from 'fieldgate';
import { graphql } from 'graphql';
import { describe, expect, it, vi } from 'vitest';
import {
  admin,
  brief,
  createTestAccess,
  holding,
  setup,
  table,
  user,
} from '../../fixtures/setup.js';

it("tells callers their roles and permissions, and logs nothing of a client's typos", async () => {
  const { run, logs } = await setup({ sdl: 'type Query' });
  const query = `{ permissions {
    roles granted isAdmin yes: has(permission: "read") no: has(permission: "raed")
  } }`;
  expect((await run(query, holding('write', 'read'))).data.permissions).toEqual({
    roles: ['authenticated', 'write', 'read'],
    granted: ['read', 'write'],
    isAdmin: false,
    yes: true,
    no: false,
  });
  expect((await run(query, admin)).data.permissions.granted).toHaveLength(4);
  expect(logs).toEqual([]);
});

it.each([{}, { unguarded: 'allow' }, { mode: 'report' }, { exposeReasons: true }])(
  'keeps the catalog and the details of an answer for administrators under %j',
  async (guard) => {
    const { run } = await setup({ sdl: 'type Query { a: Int @permission(all: ["read"]) }', guard });
    const query = `{ permissions {
      catalog { roles { id } }
      can(field: "Query.a") { allowed state reason cacheTags cacheContexts maxAge }
    } }`;
    const denied = await run(query, holding());
    expect(denied.errors).toHaveLength(6);
    expect(denied.data.permissions).toMatchObject({ catalog: null, can: { reason: null } });
    expect((await run(query, holding('administer permissions'))).data.permissions.can).toEqual({
      allowed: false,
      state: 'neutral',
      reason: 'Needs the permission "read".',
      cacheTags: [],
      cacheContexts: ['user.permissions'],
      maxAge: null,
    });
  },
);

it('takes other names, merges with no type of the user, and fails if unguarded', async () => {
  const { access } = await createTestAccess();
  const own = permissionsField(access, { name: 'may', queryType: 'Root' });
  const schema = makeExecutableSchema({
    typeDefs: [
      accessTypeDefs,
      own.typeDefs,
      'schema { query: Root } type Root type Role { a: Int }',
    ],
    resolvers: own.resolvers,
  });
  expect(Object.keys(schema.getType('Role').getFields())).toEqual(['a']);
  const guarded = protectSchema(schema, access, { account: () => null });
  const source = '{ may { roles } }';
  expect(brief(await graphql({ schema: guarded, source }))).toEqual({
    data: { may: { roles: ['anonymous'] } },
  });
  expect(brief(await graphql({ schema, source }))).toEqual({
    data: null,
    errors: [expect.stringContaining('The schema is not guarded')],
  });
});

describe('can', () => {
  async function shop() {
    const things = table([
      { id: 1, owner: 'ann', partOf: 2 },
      { id: 2, owner: 'bo' },
    ]);
    const resolver = vi.fn();
    const { run, raw, logs } = await setup({
      sdl: `
        type Query
        type Mutation {
          rename(id: ID, name: String!): Int @customAccess(check: "own", entity: "Thing")
          order(size: Size = SMALL, count: Int!): Int @customAccess(check: "small")
          count(count: Int!): Int @customAccess(check: "few")
          publish(at: Int @permission(all: ["write"])): Int @public
        }
        enum Size { SMALL LARGE }
        type Thing @permission(all: ["read"]) {
          name: String
          notes: String @customAccess(check: "ownParent")
          whole: Int @customAccess(check: "own", entity: "Thing", idField: "partOf")
        }
        type Box @customAccess(check: "own", entity: "Thing") { a: Int }`,
      resolvers: { Mutation: { rename: resolver }, Size: { SMALL: 1, LARGE: 2 } },
      entities: { Thing: things.entity },
      checks: {
        own: ({ account, entity }) => entity.owner === account.id,
        ownParent: ({ account, parent }) => parent.owner === account.id,
        small: ({ args }) => args.size === 1,
        few({ args }) {
          try {
            return AccessResult.allowedIf(args.count < 5);
          } catch {
            return true;
          }
        },
      },
    });
    async function can(args, caller = user('ann', 'read')) {
      const { data, errors } = await raw(`{ permissions { can(${args}) { allowed } } }`, caller);
      return errors
        ? `${errors[0].extensions.code} ${errors[0].message}`
        : data.permissions.can.allowed;
    }
    return { can, run, things, resolver, logs };
  }

  it.each([
    ['field: "Mutation.rename", args: { id: 1 }', true],
    ['field: "Mutation.rename", args: { id: "2" }', false],
    ['field: "Mutation.rename", args: { id: "404" }', false],
    ['field: "Mutation.rename", args: { id: null }', false],
    ['field: "Mutation.order"', true],
    ['field: "Mutation.order", args: { size: LARGE }', false],
    ['field: "Mutation.count", args: { count: 4 }', true],
    ['field: "Mutation.publish"', true],
    ['field: "Mutation.publish", args: { at: null }', false],
    ['field: "Thing.notes", id: 1', true],
    ['field: "Thing.notes", id: 2', false],
    ['field: "Thing.notes", id: 404', false],
    ['field: "Thing.whole", id: 1', false],
    ['field: "Box", id: 1', true],
    ['field: "Box.a", id: 2', false],
  ])('answers (%s) with %s and runs no resolver', async (args, answer) => {
    const { can, resolver } = await shop();
    expect(await can(args)).toBe(answer);
    expect(resolver).not.toHaveBeenCalled();
  });

  it.each([
    ['field: "Mutation.rename"', 'needs the argument "id"'],
    ['field: "Mutation.count"', 'needs the argument "count"'],
    ['field: "Mutation.count", args: { count: "x" }', 'the argument "count" is not valid'],
    ['field: "Mutation.count", args: { cuont: 1 }', '"cuont" does not exist'],
    ['field: "Mutation.count", args: 7', '"args" must be an object'],
    ['field: "Mutation.rename", id: 1', 'Give its id in "args"'],
    ['field: "Thing.notes"', 'needs an "id"'],
    ['field: "Box"', 'needs an "id"'],
    ['field: "constructor"', 'neither an object type nor a field'],
  ])('never guesses at (%s)', async (args, message) => {
    const { can, logs } = await shop();
    const answer = await can(args);
    expect(answer).toMatch(/^BAD_USER_INPUT/);
    expect(answer).toContain(message);
    expect(logs).toEqual([]);
  });

  it("includes the type's rules, and loads nothing that no check needs", async () => {
    const { can, things } = await shop();
    expect(await can('field: "Thing.name", id: 1')).toBe(true);
    expect(await can('field: "Thing.notes", id: 1', user('ann'))).toBe(false);
    expect(things.batches).toEqual([]);
  });
});
