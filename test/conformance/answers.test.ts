import { AccessResult } from 'fieldgate';
import { GraphQLError } from 'graphql';
import { expect, it, vi } from 'vitest';
import { admin, holding, table, user } from '../fixtures/setup.js';
import { onEveryServer } from './servers.js';

onEveryServer((serve) => {
  it('neutral denies in fields, lists and can alike', async () => {
    const { run } = await serve({
      sdl: `type Query { a: Int @customAccess(check: "meh"), list: [T] @omitDenied }
        type T @customAccess(check: "meh") { a: Int }`,
      resolvers: { Query: { a: () => 1, list: () => [{}] } },
      checks: { meh: () => AccessResult.neutral() },
    });
    expect(
      await run('{ a list { a } permissions { can(field: "Query.a") { allowed } } }', admin),
    ).toEqual({
      data: { a: null, list: [], permissions: { can: { allowed: false } } },
      errors: ['FORBIDDEN a'],
    });
  });

  it.each([() => ({}), () => 'allowed', () => 1, () => undefined, () => JSON.parse('{')])(
    'a check like %s is a logged fault, not a denial',
    async (odd) => {
      const a = vi.fn();
      const { run, logs } = await serve({
        sdl: 'type Query { a: Int @customAccess(check: "odd") }',
        resolvers: { Query: { a } },
        checks: { odd },
      });
      expect(await run('{ a }', admin)).toEqual({
        data: { a: null },
        errors: [expect.stringMatching(/^(INTERNAL_SERVER_ERROR|The check "odd" failed.) a$/)],
      });
      expect([logs.length, a.mock.calls.length]).toEqual([1, 0]);
    },
  );

  it("a resolver's own error is untouched", async () => {
    const error = new GraphQLError('Out of stock.', { extensions: { code: 'STOCK' } });
    const { run } = await serve({
      sdl: `type Query @permission(all: ["read"]) { a: Int, t: T, list: [T] }
        type T @customAccess(check: "yes") { a: Int }`,
      resolvers: {
        Query: {
          a() {
            throw error;
          },
          t: () => Promise.reject(error),
          list: () => [Promise.reject(error), error, { a: 1 }],
        },
      },
      checks: { yes: () => true },
    });
    expect(await run('{ a t { a } list { a } }', admin)).toEqual({
      data: { a: null, t: null, list: [null, null, { a: 1 }] },
      errors: ['STOCK a', 'STOCK list.0', 'STOCK list.1', 'STOCK t'],
    });
  });

  it('a guarded field with no resolver may be a property, a getter or a method', async () => {
    class Row {
      #n = 2;
      property = 1;
      get getter() {
        return this.#n;
      }
      method({ plus }) {
        return this.#n + plus;
      }
    }
    const rule = '@permission(all: ["read"])';
    const { run } = await serve({
      sdl: `type Query { row: Row @public }
        type Row { property: Int ${rule}, getter: Int ${rule}, method(plus: Int): Int ${rule} }`,
      resolvers: { Query: { row: () => new Row() } },
    });
    expect(await run('{ row { property getter method(plus: 1) } }', holding('read'))).toEqual({
      data: { row: { property: 1, getter: 2, method: 3 } },
    });
  });

  it('a permission that merely contains the name does not count', async () => {
    const { run } = await serve({
      sdl: 'type Query { a: Int @permission(all: ["view orders"]) }',
      permissions: { 'view orders': 'View', 'preview orders': 'Preview' },
      roles: [{ id: 'previewer', permissions: ['preview orders'] }],
    });
    expect((await run('{ a }', holding('previewer'))).errors).toEqual(['FORBIDDEN a']);
  });

  it('a mutation with a denied result does not write, or says that it did', async () => {
    const write = vi.fn(() => ({ a: 1 }));
    const { execute } = await serve({
      sdl: `type Query type Mutation @public { never: Secret, hidden: Checked }
        type Secret @permission(all: ["secret"]) { a: Int }
        type Checked @customAccess(check: "no") { a: Int }`,
      resolvers: { Mutation: { never: write, hidden: write } },
      checks: { no: () => false },
    });
    const errorsOf = async (field) =>
      (await execute(`mutation { ${field} { a } }`, { user: holding() })).errors;
    expect(await errorsOf('never')).toMatchObject([
      { message: 'Access to Mutation.never is denied.' },
    ]);
    expect(write).not.toHaveBeenCalled();
    expect(await errorsOf('hidden')).toMatchObject([
      {
        message: 'The mutation Mutation.hidden ran, but its result is hidden.',
        extensions: { code: 'FORBIDDEN', mutationRan: true },
      },
    ]);
    expect(write).toHaveBeenCalledOnce();
  });

  it('a sign-in returns the private fields of the account that it signed in', async () => {
    const { run } = await serve({
      sdl: `type Query type Mutation { signIn: User @public }
        type User @customAccess(check: "isMe") { email: String @permission(all: ["read"]) }`,
      resolvers: {
        Mutation: {
          signIn: (_, _args, context) => (context.user = { ...holding('read'), email: 'e' }),
        },
      },
      checks: { isMe: ({ account, parent }) => parent.id === account.id },
    });
    expect(await run('mutation { signIn { email } }')).toEqual({
      data: { signIn: { email: 'e' } },
    });
  });

  it.each([
    ['owner', user('ann'), true],
    ['stranger', user('bo'), false],
    ['admin', admin, true],
  ])(
    'canDelete equals what deleting does for the %s, who gets the row back',
    async (_, caller, may) => {
      const things = table([{ id: 1, owner: 'ann' }]);
      const { run } = await serve({
        sdl: `type Query { thing: Thing }
        type Mutation {
          deleteThing(id: ID!): Thing @customAccess(check: "owns", entity: "Thing") @invalidates(entity: "Thing")
        }
        type Thing @customAccess(check: "exists", entity: "Thing") {
          id: ID, canDelete: Boolean! @can(field: "Mutation.deleteThing")
        }`,
        resolvers: {
          Query: { thing: () => ({ id: 1 }) },
          Mutation: { deleteThing: () => things.rows.pop() },
        },
        entities: { Thing: things.entity },
        checks: {
          exists: () => true,
          owns: ({ account, entity }) =>
            entity.owner === account.id || account.hasPermission('write'),
        },
      });
      expect(await run('{ thing { canDelete } }', caller)).toEqual({
        data: { thing: { canDelete: may } },
      });
      expect(things.rows).toHaveLength(1);
      const { data } = await run('mutation { deleteThing(id: 1) { id } }', caller);
      expect(data.deleteThing).toEqual(may ? { id: '1' } : null);
      expect((await run('{ thing { id } }', caller)).data.thing).toEqual(may ? null : { id: '1' });
    },
  );

  it('100 rows that each need a membership take one batch', async () => {
    const rows = Array.from({ length: 100 }, (_, id) => ({ id }));
    const memberships = table(rows.slice(50).map(({ id }) => ({ id: `u1/${id}` })));
    const { run } = await serve({
      sdl: 'type Query { rows: [Row] @omitDenied } type Row @customAccess(check: "member") { id: ID }',
      resolvers: { Query: { rows: () => rows } },
      entities: { Membership: memberships.entity },
      checks: {
        member: async ({ account, parent, load }) =>
          (await load('Membership', `${account.id}/${parent.id}`)) !== null,
      },
    });
    expect((await run('{ rows { id } }', holding())).data.rows).toHaveLength(50);
    expect(memberships.batches).toHaveLength(1);
  });
});
