import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { types } from 'node:util';
import { mergeSchemas } from '@graphql-tools/schema';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { protectSchema } from 'fieldgate';
import { graphql, GraphQLError } from 'graphql';
import { describe, expect, it, vi } from 'vitest';
import {
  brief,
  buildTestSchema,
  createTestAccess,
  holding,
  setup,
  table,
} from '../../fixtures/setup.js';

const ROWS = `type Query { rows: [Row!]! @public }
  type Row { id: Int, a: Int! @permission(all: ["read"]), b: Int @permission(all: ["read"]) }`;
const rows = [1, 2, 3].map((id) => ({ id, a: id, b: id }));

describe('the account', () => {
  it.each([
    ['{ rows { id } }', 0],
    ['{ rows { id a @skip(if: true) } }', 0],
    ['{ rows { id ... @include(if: false) { a } } }', 0],
    ['{ rows { ...A } } fragment A on Row { a b }', 1],
  ])('for %s is read %i times', async (query, times) => {
    const account = vi.fn(async ({ user }) => user);
    const resolvers = { Query: { rows: () => rows } };
    const { run } = await setup({ sdl: ROWS, resolvers, guard: { account } });
    expect((await run(query, holding('read'))).errors).toBeUndefined();
    expect(account).toHaveBeenCalledTimes(times);
  });

  it('is ready before the first row, so that no guarded field waits', async () => {
    const order = [];
    const { run } = await setup({
      sdl: ROWS,
      resolvers: {
        Query: { rows: () => rows },
        Row: { id: ({ id }) => order.push(`id ${id}`), a: ({ id }) => order.push(`a ${id}`) },
      },
      guard: { account: ({ user }) => setTimeout(1, user) },
    });
    await run('{ rows { a id } }', holding('read'));
    expect(order).toEqual(['a 1', 'id 1', 'a 2', 'id 2', 'a 3', 'id 3']);
  });

  it('is read after a public root field has signed the caller in', async () => {
    const signIn = async (_root, _args, context) => ((context.user = holding('read')), rows);
    const { run } = await setup({ sdl: ROWS, resolvers: { Query: { rows: signIn } } });
    expect((await run('{ rows { a } }')).errors).toBeUndefined();
  });
});

it('a non-null list stays synchronous, whether its rows are allowed or denied', async () => {
  const { raw } = await setup({ sdl: ROWS, resolvers: { Query: { rows: () => rows } } });
  expect(brief(raw('{ rows { a } }', holding('read'))).data.rows).toHaveLength(3);
  expect(brief(raw('{ rows { a } }', holding()))).toEqual({
    data: null,
    errors: ['FORBIDDEN rows.0.a'],
  });
});

it("leaves a field with no rule and no resolver to the executor's fieldResolver", async () => {
  const { schema } = await setup({
    sdl: `type Query { allRows: [Row!]! @public } type Row { b: Int @permission(all: ["read"]) }`,
  });
  const result = await graphql({
    schema,
    source: '{ allRows { b } }',
    rootValue: { all_rows: [{ b: 1 }] },
    contextValue: { user: holding('read') },
    fieldResolver: (parent) => parent.all_rows,
  });
  expect(brief(result)).toEqual({ data: { allRows: [{ b: 1 }] } });
});

it('resolves a field that a guard wraps with the option fieldResolver', async () => {
  const fieldResolver = (parent, _args, _context, { fieldName }) => parent[`_${fieldName}`];
  const { schema } = await setup({ sdl: ROWS, guard: { fieldResolver } });
  const rootValue = { _rows: [{ _id: 1, _a: 2 }] };
  const ask = (user) =>
    graphql({
      schema,
      source: '{ rows { id a } }',
      rootValue,
      contextValue: { user },
      fieldResolver,
    });
  expect(brief(await ask(holding('read')))).toEqual({ data: { rows: [{ id: 1, a: 2 }] } });
  expect(brief(await ask(holding()))).toEqual({ data: null, errors: ['FORBIDDEN rows.0.a'] });
});

it('a denial has its error though another error nulls the first row', async () => {
  const { run } = await setup({
    sdl: `${ROWS.replace('[Row!]!', '[Row]')} extend type Row { must: Int! }`,
    resolvers: { Query: { rows: () => [{}, { must: 1 }] } },
    guard: { account: ({ user }) => setTimeout(1, user) },
  });
  for (const query of ['{ rows { b must } }', '{ rows { must b } }']) {
    const { data, errors } = await run(query, holding());
    expect(data).toEqual({ rows: [null, { b: null, must: 1 }] });
    expect(errors).toContainEqual(expect.stringMatching(/^FORBIDDEN rows.\d.b/));
  }
});

it("loads a list's rows for its @can fields before any of them is resolved", async () => {
  const [things, order] = [table(rows), []];
  const { run } = await setup({
    sdl: `type Query { rows: [Row] @public }
      type Mutation { edit(id: ID!, text: String!): Int @customAccess(check: "odd", entity: "Thing") }
      type Row { id: ID, canEdit: Boolean @can(field: "Mutation.edit"), after: Int }`,
    resolvers: { Query: { rows: () => rows }, Row: { after: () => order.push('after') } },
    entities: { Thing: things.entity },
    checks: { odd: ({ entity }) => (order.push('check'), entity.id % 2 === 1) },
  });
  for (let pass = 0; pass < 2; pass++) {
    const { data } = await run('{ rows { canEdit after } }');
    expect(data.rows.map(({ canEdit }) => canEdit)).toEqual([true, false, true]);
  }
  expect(order.slice(0, 4)).toEqual(['check', 'after', 'check', 'after']);
  expect(things.batches).toEqual([['1', '2', '3']]);
});

describe('two schemas that were guarded apart and then merged', () => {
  async function merged() {
    const { access } = await createTestAccess();
    const part = (name, account) => {
      const who = async (_root, _args, context, info) => {
        const scope = await access.scope(context, info);
        return `${scope.account.id} ${(await scope.can('Query.staff')).state}`;
      };
      const sdl = `type Query { ${name}: Int @permission(all: ["read"]), ${name}Who: String @public }`;
      const resolvers = { Query: { [name]: () => 1, [`${name}Who`]: who } };
      return protectSchema(buildTestSchema(access, sdl, resolvers), access, { account });
    };
    const schemas = [part('shop', ({ customer }) => customer), part('staff', () => null)];
    return async (source, order) => {
      const schema = mergeSchemas({ schemas: order.map((index) => schemas[index]) });
      return brief(await graphql({ schema, source, contextValue: { customer: holding('read') } }));
    };
  }

  it.each([[[0, 1]], [[1, 0]]])('in the order %j each use their own account', async (order) => {
    const run = await merged();
    for (const query of ['{ shop staff }', '{ staff shop }']) {
      expect(await run(query, order)).toEqual({
        data: { shop: 1, staff: null },
        errors: ['UNAUTHENTICATED staff'],
      });
    }
    expect((await run('{ shopWho staffWho }', order)).data).toEqual({
      shopWho: 'u1 neutral',
      staffWho: 'fieldgate:anonymous neutral',
    });
  });
});

it('keeps no row once its operation has ended', () => {
  const script = `
    const { accessTypeDefs, createAccess, protectSchema } = await import('./src/index.ts');
    const { buildSchema, graphql } = await import('graphql');
    const access = await createAccess({
      entities: { Row: { load: (ids) => ids.map((id) => track({ id })), maxAge: 60 } },
      checks: { own: ({ parent }) => parent.id > 0, open: () => true },
    });
    const refs = [];
    const track = (row) => (refs.push(new WeakRef(row)), row);
    const schema = protectSchema(buildSchema(accessTypeDefs + \`type Query { rows: [Row!] }
      type Row @customAccess(check: "open", entity: "Row") { id: Int @customAccess(check: "own") }\`),
      access, { account: () => null });
    const rootValue = { rows: () => [1, 2, 3].map((id) => track({ id })) };
    const { data } = await graphql({ schema, source: '{ rows { id } }', rootValue });
    await new Promise((resolve) => setTimeout(resolve));
    gc();
    console.log(data.rows.length, refs.length, refs.filter((ref) => ref.deref()).length, Boolean(schema));`;
  const flags = ['--expose-gc', '--import', 'tsx', '--input-type=module', '--eval', script];
  const env = { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined };
  expect(String(execFileSync(process.execPath, flags, { env }))).toBe('3 6 0 true\n');
});

it("gives a wrapper around the guard a list's own rows", async () => {
  const { schema } = await setup({ sdl: ROWS, resolvers: { Query: { rows: () => rows } } });
  const wrapped = mapSchema(schema, {
    [MapperKind.QUERY_ROOT_FIELD]: ({ resolve, ...field }) => ({
      ...field,
      resolve: (...args) => [...resolve(...args)].filter(({ id }) => id !== 2),
    }),
  });
  const contextValue = { user: holding('read') };
  expect(brief(await graphql({ schema: wrapped, source: '{ rows { a } }', contextValue }))).toEqual(
    {
      data: { rows: [{ a: 1 }, { a: 3 }] },
    },
  );
});

it('gives each denied row a native GraphQLError of its own', async () => {
  const { raw } = await setup({
    sdl: 'type Query { rows: [Row] @public } type Row { a: Int @customAccess(check: "no") }',
    rootValue: { rows },
    checks: { no: () => false },
  });
  const { errors } = raw('{ rows { a } }');
  errors[0].extensions.seen = true;
  expect(
    errors.map((error) => error instanceof GraphQLError && types.isNativeError(error)),
  ).toEqual([true, true, true]);
  expect(errors[2].toJSON()).toEqual({
    message: 'Access to Row.a is denied.',
    locations: [{ line: 1, column: 10 }],
    path: ['rows', 2, 'a'],
    extensions: { code: 'UNAUTHENTICATED' },
  });
});
