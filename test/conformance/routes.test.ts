import { expect, it, vi } from 'vitest';
import { holding, table } from '../fixtures/setup.js';
import { onEveryServer } from './servers.js';

const [invoice, note] = [
  { kind: 'Invoice', id: 'i', total: 9 },
  { kind: 'Note', id: 'n' },
];
const byKind = { __resolveType: ({ kind }) => kind };
const RULES = {
  'a permission': '@permission(all: ["secret"])',
  'a check': '@customAccess(check: "secret")',
  'an entity check': '@customAccess(check: "secret", entity: "Invoice")',
};
const secret = () => ({
  entities: { Invoice: table([invoice]).entity },
  checks: { secret: ({ account }) => account.hasPermission('secret') },
});

onEveryServer((serve, server) => {
  for (const [kind, rule] of Object.entries(RULES)) {
    const sdl = `
      type Query @public {
        union: [Document], interface: [Node], node(id: ID!): Node, nested: [[[Document]]]
        promises: [Document], set: [Document], generator: [Document], direct: Holder
      }
      interface Node { id: ID }
      union Document = Invoice | Note
      type Holder { invoice: Invoice }
      type Note implements Node { id: ID }
      type Invoice implements Node ${rule} { id: ID, total: Int }`;
    const Query = {
      union: () => [invoice, note],
      interface: () => [invoice, note],
      node: (_, { id }) => [invoice, note].find((each) => each.id === id),
      nested: () => [[new Set([invoice, note])]],
      promises: () => [Promise.resolve(invoice), Promise.resolve(note)],
      set: () => new Set([invoice, note]),
      *generator() {
        yield* [invoice, note];
      },
      direct: () => ({ invoice }),
    };
    const [shown, neighbour] = [{ __typename: 'Invoice' }, { __typename: 'Note' }];

    it(`${kind} on a type holds on every route, even for __typename alone`, async () => {
      const resolvers = { Query, Node: byKind, Document: byKind };
      const { run } = await serve({ sdl, resolvers, ...secret() });
      for (const field of ['union', 'interface', 'promises', 'set', 'generator']) {
        const query = `{ ${field} { __typename } }`;
        expect(await run(query, holding())).toEqual({
          data: { [field]: [null, neighbour] },
          errors: [`FORBIDDEN ${field}.0`],
        });
        expect(await run(query, holding('secret'))).toEqual({
          data: { [field]: [shown, neighbour] },
        });
      }
      const query = `{
        a: node(id: "i") { id } b: node(id: "n") { id }
        nested { __typename } direct { invoice { __typename } }
      }`;
      expect(await run(query, holding())).toEqual({
        data: { a: null, b: { id: 'n' }, nested: [[[null, neighbour]]], direct: { invoice: null } },
        errors: ['FORBIDDEN a', 'FORBIDDEN direct.invoice', 'FORBIDDEN nested.0.0.0'],
      });
    });

    const isTypeOf = (wrap) => ({
      Invoice: { __isTypeOf: (value) => wrap(value.kind === 'Invoice') },
      Note: { __isTypeOf: (value) => wrap(value.kind === 'Note') },
    });
    it.each([
      ['an async resolveType', { Document: { __resolveType: async ({ kind }) => kind } }],
      ['isTypeOf', isTypeOf(Boolean)],
      ['an async isTypeOf', isTypeOf(async (answer) => answer)],
    ])(`${kind} on a type holds through %s`, async (_how, types) => {
      const { run } = await serve({ sdl, resolvers: { Query, ...types }, ...secret() });
      expect(await run('{ union { __typename } }', holding())).toEqual({
        data: { union: [null, neighbour] },
        errors: ['FORBIDDEN union.0'],
      });
    });
  }

  it('an object is served as the type it was judged as, if resolveType changes its mind', async () => {
    let calls = 0;
    const { run } = await serve({
      sdl: `type Query { one: Document @public } union Document = Invoice | Note
        type Note { id: ID } type Invoice ${RULES['a permission']} { total: Int }`,
      resolvers: {
        Query: { one: () => invoice },
        Document: { __resolveType: () => (calls++ === 0 ? 'Note' : 'Invoice') },
      },
    });
    expect(await run('{ one { __typename ... on Invoice { total } } }', holding())).toEqual({
      data: { one: { __typename: 'Note' } },
    });
  });

  it('rules on interfaces, their fields and their arguments reach every implementation', async () => {
    const email = vi.fn(() => 'e');
    const { run } = await serve({
      sdl: `type Query { user: User @public }
        interface Being @permission(all: ["read"]) { email: String @permission(all: ["secret"]) }
        interface Person implements Being { email: String, age(exact: Boolean @permission(all: ["write"])): Int }
        type User implements Person & Being { email: String, age(exact: Boolean): Int }`,
      resolvers: { Query: { user: () => ({ age: 3 }) }, User: { email } },
    });
    const query = '{ user { email age exact: age(exact: true) } }';
    expect(await run(query, holding('secret'))).toEqual({
      data: { user: null },
      errors: ['FORBIDDEN user'],
    });
    expect(await run(query, holding('read'))).toEqual({
      data: { user: { email: null, age: 3, exact: null } },
      errors: ['FORBIDDEN user.email', 'FORBIDDEN user.exact'],
    });
    expect(email).not.toHaveBeenCalled();
  });

  it('a rule on an extension, or on a root type with another name, covers the whole type', async () => {
    const { run } = await serve({
      sdl: `schema { query: Query, mutation: Writes }
        type Query { report: Report @public }
        type Report { title: String }
        extend type Report @permission(all: ["secret"]) { body: String }
        type Writes @permission(all: ["write"]) { a: Int }
        extend type Writes { b: Int }`,
      resolvers: { Query: { report: () => ({ title: 't' }) }, Writes: { a: () => 1, b: () => 2 } },
    });
    expect((await run('{ report { title } }', holding())).data).toEqual({ report: null });
    expect((await run('mutation { a b }', holding())).errors).toEqual([
      'FORBIDDEN a',
      'FORBIDDEN b',
    ]);
    expect(await run('mutation { a b }', holding('write'))).toEqual({ data: { a: 1, b: 2 } });
  });

  it.each(['all', 'any'])(
    'both of two @permission(%s) must be met, in either order',
    async (key) => {
      const [read, write] = ['read', 'write'].map((name) => `@permission(${key}: ["${name}"])`);
      const { run } = await serve({
        sdl: `type Query { a: Int ${read} ${write}, b: Int ${write} ${read}, t: T }
        type T ${read} { a: Int } extend type T ${write}`,
        resolvers: { Query: { a: () => 1, b: () => 2, t: () => ({ a: 3 }) } },
      });
      const query = '{ a b t { a } }';
      for (const one of ['read', 'write']) {
        expect((await run(query, holding(one))).data).toEqual({ a: null, b: null, t: null });
      }
      expect(await run(query, holding('read', 'write'))).toEqual({
        data: { a: 1, b: 2, t: { a: 3 } },
      });
    },
  );

  it.each([
    ['(input: { role: "boss" })', undefined, false],
    ['(input: { role: null })', undefined, false],
    ['(input: { tier: 2 })', undefined, false],
    ['(input: { tier: null })', undefined, false],
    ['(input: { team: [{}, { team: [null, { role: "boss" }] }] })', undefined, false],
    ['(input: { team: { role: "boss" } })', undefined, false],
    ['(input: $v)', { role: 'boss' }, false],
    ['(input: $v)', { team: [{ role: null }] }, false],
    ['(input: { team: [$v] })', { role: 'boss' }, false],
    ['(force: false)', undefined, false],
    ['(preset: { role: "other" })', undefined, false],
    ['', undefined, true],
    ['(input: { name: "n", team: [{}] })', undefined, true],
    ['(input: { tier: 1 })', undefined, true],
    ['(input: $v)', { name: 'n' }, true],
    ['(preset: { role: "guest" })', undefined, true],
  ])('a guarded input in save%s with %j lets it run: %s', async (args, v, runs) => {
    const save = vi.fn(() => 1);
    // graphql-jit cannot compile a variable of a recursive type, guarded or not.
    const member = v && server === 'graphql-jit' ? 'Member' : 'Person';
    const { run } = await serve({
      sdl: `type Query
        input Person {
          name: String, team: [${member}]
          role: String @permission(all: ["write"])
          tier: Int = 1 @permission(all: ["write"])
        }
        input Member { role: String @permission(all: ["write"]) }
        type Mutation {
          save(input: Person, preset: Person = { role: "guest" }, force: Boolean @permission(all: ["write"])): Int @public
        }`,
      resolvers: { Mutation: { save } },
    });
    const variable = v ? `($v: ${args.includes('[$v]') ? member : 'Person'})` : '';
    const mutation = `mutation ${variable} { save${args} }`;
    expect(await run(mutation, holding(), { v })).toEqual(
      runs ? { data: { save: 1 } } : { data: { save: null }, errors: ['FORBIDDEN save'] },
    );
    expect(save).toHaveBeenCalledTimes(Number(runs));
    expect(await run(mutation, holding('write'), { v })).toEqual({ data: { save: 1 } });
  });

  it('@omitDenied drops the edges of denied nodes, and resolves each node once', async () => {
    const node = vi.fn(async ({ cursor }) => ({ id: cursor }));
    const { run } = await serve({
      sdl: `type Query { things: Connection! @public }
        type Connection { edges: [Edge!]! @omitDenied }
        type Edge { cursor: ID!, node: Thing! }
        type Thing @customAccess(check: "open", entity: "Thing") { id: ID! }`,
      resolvers: {
        Query: { things: () => ({ edges: ['1', '2', '3'].map((cursor) => ({ cursor })) }) },
        Edge: { node },
      },
      entities: { Thing: table([{ id: 1, open: true }, { id: 2 }, { id: 3, open: true }]).entity },
      checks: { open: ({ entity }) => entity.open === true },
    });
    expect(await run('{ things { edges { node { id } } } }')).toEqual({
      data: { things: { edges: [{ node: { id: '1' } }, { node: { id: '3' } }] } },
    });
    expect(node).toHaveBeenCalledTimes(3);
    expect(await run('{ things { edges { cursor } } }')).toEqual({
      data: { things: { edges: [{ cursor: '1' }, { cursor: '3' }] } },
    });
  });

  it('global ids go through parseId in rules, questions and invalidation', async () => {
    const things = table([{ id: 1, open: true }], {
      parseId: (id) => /^Thing\/(\d+)$/.exec(id)?.[1],
    });
    const { run } = await serve({
      sdl: `type Query { thing: Thing @public }
        type Thing { id: ID!, canClose: Boolean! @can(field: "Mutation.close") }
        type Mutation { close(id: ID!): Int @customAccess(check: "open", entity: "Thing") @invalidates(entity: "Thing") }`,
      resolvers: {
        Query: { thing: () => ({ id: 1 }) },
        Thing: { id: ({ id }) => `Thing/${id}` },
        Mutation: { close: () => Number((things.rows[0].open = false)) },
      },
      entities: { Thing: things.entity },
      checks: { open: ({ entity }) => entity.open },
    });
    const canClose = async () => (await run('{ thing { canClose } }')).data.thing.canClose;
    expect(await canClose()).toBe(true);
    const close = 'mutation { a: close(id: "User/1") b: close(id: 1) c: close(id: "Thing/1") }';
    expect((await run(close)).data).toEqual({ a: null, b: null, c: 0 });
    expect(await canClose()).toBe(false);
  });

  it('a query that the server has compiled or cached is decided anew for each caller', async () => {
    const { run } = await serve({
      sdl: 'type Query { a: Int @permission(all: ["read"]) }',
      resolvers: { Query: { a: () => 1 } },
    });
    const results = await Promise.all([holding('read'), null].map((user) => run('{ a }', user)));
    expect(results.map(({ data }) => data.a)).toEqual([1, null]);
  });
});
