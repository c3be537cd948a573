import { makeExecutableSchema } from '@graphql-tools/schema';
import { stitchSchemas } from '@graphql-tools/stitch';
import { wrapSchema } from '@graphql-tools/wrap';
import { accessTypeDefs, protectSchema } from 'fieldgate';
import { graphql, parse, subscribe } from 'graphql';
import { describe, expect, it } from 'vitest';
import { brief, createTestAccess, setup, table, user } from '../../fixtures/setup.js';

const docs = [
  { id: '1', folderId: '2', ownerId: 'ann', editorId: 'bo', locked: true, body: 'secret' },
  { id: '2', folderId: '1', ownerId: 'bo', editorId: 'bo', locked: false, body: 'mine' },
].map((row) => ({ ...row, __typename: 'Doc', kind: 'Note', meta: row }));

const sdlWith = ({ onType = '', onBody = '' }) => `
  type Query { doc(id: ID!): Doc @public, text(id: ID!): Text @public, page: Page @public }
  type Page { edges: [Edge] @omitDenied } type Edge { cursor: ID, node: Doc }
  interface Text { body: String, kind: String }
  type Note implements Text { body: String, kind: String }
  type Meta { ownerId: ID, editorId: ID }
  type Doc implements Text ${onType} {
    id: ID, folderId: ID, ownerId(as: ID): ID, editorId: ID, locked: Boolean, kind: String, meta: Meta
    body: String ${onBody}
  }`;
const find = (_root, { id }) => docs.find((row) => row.id === id);
const resolvers = {
  Query: {
    doc: find,
    text: find,
    page: () => ({ edges: docs.map((node) => ({ cursor: node.id, node })) }),
  },
  Doc: { ownerId: (row, args) => args.as ?? row.ownerId },
};
const options = {
  entities: { Doc: table(docs).entity },
  checks: {
    own: ({ account, entity }) => entity.ownerId === account.id,
    ownParent: ({ account, parent }) => parent.ownerId === account.id,
    ownMeta: ({ account, parent }) => parent.meta.ownerId === account.id,
    unlocked: ({ parent }) => !parent.locked,
    unlockedCopy: ({ parent }) => !{ ...parent }.locked,
    forgiving({ parent }) {
      try {
        return !parent.locked;
      } catch {
        return true;
      }
    },
  },
};
const OWN = '@customAccess(check: "own", entity: "Doc")';
const on = (check) => `@customAccess(check: "${check}")`;

describe.each([
  ['wrapSchema', (schema) => wrapSchema({ schema })],
  ['stitchSchemas', (schema) => stitchSchemas({ subschemas: [{ schema }] })],
])('after %s', (_name, combine) => {
  async function start(rules) {
    const { access, logs } = await createTestAccess(options);
    const source = makeExecutableSchema({ typeDefs: [accessTypeDefs, sdlWith(rules)], resolvers });
    const account = (context) => context.user;
    const schema = protectSchema(combine(source), access, { account, exposeReasons: true });
    const raw = (query, id) => graphql({ schema, source: query, contextValue: { user: user(id) } });
    return { logs, raw, run: async (query, id) => brief(await raw(query, id)) };
  }

  it.each([
    [{ onType: OWN }, 'doc(id: 1) { id: folderId body }'],
    [{ onType: OWN }, 'doc(id: 1) { ... on Doc { ... { id: folderId } } body }'],
    [{ onBody: OWN }, 'doc(id: 1) { id: folderId body }'],
    [{ onType: OWN }, 'text(id: 1) { ... on Doc { id: folderId } body }'],
    [{ onType: OWN }, 'text(id: 1) { __typename: kind body }'],
    [{ onBody: OWN }, 'text(id: 1) { __typename: kind body }'],
    [{ onType: on('ownParent') }, 'doc(id: 1) { ownerId: editorId body }'],
    [{ onBody: on('ownParent') }, 'doc(id: 1) { ownerId: editorId body }'],
    [{ onType: on('ownParent') }, 'doc(id: 1) { ownerId(as: "bo") body }'],
    [{ onType: on('ownMeta') }, 'doc(id: 1) { meta { ownerId: editorId } body }'],
    [{ onType: on('unlocked') }, 'doc(id: 1) { body }'],
    [{ onType: on('unlocked') }, 'doc(id: 1) { locked @skip(if: true) body }'],
    [{ onType: on('unlockedCopy') }, 'doc(id: 1) { body }'],
    [{ onType: on('forgiving') }, 'doc(id: 1) { body }'],
  ])('with %j, a stranger gets nothing by %s', async (rules, selection) => {
    const result = await (await start(rules)).run(`{ ${selection} }`, 'bo');
    expect(JSON.stringify(result)).not.toContain('secret');
    expect(result.errors).toHaveLength(1);
  });

  it.each([
    [{ onType: OWN }, 'id'],
    [{ onBody: OWN }, 'id key: folderId'],
    [{ onType: on('ownParent') }, 'ownerId'],
    [{ onType: on('ownMeta') }, 'meta { ownerId }'],
  ])('with %j, the owner and no other reads it beside %s', async (rules, selection) => {
    const { run } = await start(rules);
    const query = `{ id: doc(id: 1) { ${selection} text: body } }`;
    expect((await run(query, 'ann')).data.id.text).toBe('secret');
    expect(JSON.stringify(await run(query, 'bo'))).not.toContain('secret');
  });

  it('names the property that the owner did not select, and logs that once', async () => {
    const { raw, logs } = await start({ onType: OWN });
    const reason = 'A rule cannot read "id" of a delegated Doc: it was not selected.';
    for (let pass = 0; pass < 2; pass++) {
      const { errors } = await raw('{ doc(id: 1) { body } }', 'ann');
      expect(errors[0].extensions).toEqual({ code: 'FORBIDDEN', reason });
    }
    expect(logs).toEqual([`fieldgate: ${reason}`]);
  });

  it('refuses a namespace, whose writes the subschema would make unguarded', async () => {
    const { access } = await createTestAccess();
    const typeDefs = `${accessTypeDefs} type Query { a: Int @public } type Mutation { ops: Ops @public }
      type Ops { wipe: Int @permission(all: ["write"]) }`;
    const guard = { account: () => null, mutationNamespaces: ['Ops'] };
    expect(() => protectSchema(combine(makeExecutableSchema({ typeDefs })), access, guard)).toThrow(
      'Ops.wipe: a subschema makes this write before any guard here can run.',
    );
  });

  it.each([
    ['ann', 'ownerId', true],
    ['bo', 'ownerId', false],
    ['bo', 'ownerId: editorId', false],
  ])('sends %s an event with %s: %s', async (id, selection, isSent) => {
    const { access } = await createTestAccess({
      checks: {
        mine: ({ account, parent }) => !parent || (parent.changed ?? parent).ownerId === account.id,
      },
    });
    const source = makeExecutableSchema({
      typeDefs: [accessTypeDefs, sdlWith({}), `type Subscription { changed: Doc ${on('mine')} }`],
      resolvers: {
        Subscription: {
          changed: {
            subscribe: async function* () {
              yield { changed: docs[0] };
            },
          },
        },
      },
    });
    const stream = await subscribe({
      schema: protectSchema(combine(source), access, { account: () => user(id) }),
      document: parse(`subscription { changed { ${selection} body } }`),
    });
    expect(JSON.stringify((await stream.next()).value).includes('secret')).toBe(isSent);
  });

  it("shows no denied node's cursor, whatever is selected", async () => {
    const { run } = await start({ onType: OWN });
    const cursors = async (selection) =>
      (await run(`{ page { edges { cursor ${selection} } } }`, 'bo')).data.page.edges.map(
        ({ cursor }) => cursor,
      );
    expect(await cursors('node { id }')).toEqual(['2']);
    expect(await cursors('it: node { id }')).toEqual(['2']);
    expect(await cursors('node { id: folderId }')).toEqual([]);
    expect(await cursors('')).toEqual([]);
  });
});

it("an alias for a merged type's key does not lend it another row's parts", async () => {
  const { access } = await createTestAccess(options);
  const part = (fieldName, type) => ({
    schema: makeExecutableSchema({
      typeDefs: [accessTypeDefs, `type Query { ${fieldName}(id: ID!): Doc @public } ${type}`],
      resolvers: { Query: { [fieldName]: find } },
    }),
    merge: { Doc: { selectionSet: '{ id }', fieldName, args: ({ id }) => ({ id }) } },
  });
  const subschemas = [
    part('doc', `type Doc { id: ID, folderId: ID, body: String ${on('ownParent')} }`),
    part('owned', 'type Doc { id: ID, ownerId: ID }'),
  ];
  const schema = protectSchema(stitchSchemas({ subschemas }), access, { account: user });
  const bodyOf = async (contextValue, selection) =>
    (
      await graphql({
        schema,
        contextValue,
        source: `{ doc(id: 1) { ${selection} ownerId body } }`,
      })
    ).data.doc.body;
  expect(await bodyOf('ann', 'folder: folderId')).toBe('secret');
  expect(await bodyOf('bo', 'id: folderId')).toBeNull();
});

describe('on an ordinary schema', () => {
  it('an alias changes no decision', async () => {
    const { run } = await setup({ sdl: sdlWith({ onType: OWN }), resolvers, ...options });
    const query = '{ doc(id: 1) { id: folderId body } }';
    expect(await run(query, user('ann'))).toEqual({ data: { doc: { id: '2', body: 'secret' } } });
    expect((await run(query, user('bo'))).data).toEqual({ doc: null });
  });

  it('a row that lacks its id is denied with a reason, which is logged once', async () => {
    const { raw, logs } = await setup({
      sdl: sdlWith({ onType: OWN }),
      resolvers: { Query: { doc: () => ({ body: 'secret' }) } },
      guard: { exposeReasons: true },
      ...options,
    });
    const reason = 'The rule on Doc needs the property "id", which an object lacks.';
    const { errors } = await raw('{ a: doc(id: 1) { body } b: doc(id: 1) { body } }', user('ann'));
    expect(errors.map(({ extensions }) => extensions.reason)).toEqual([reason, reason]);
    expect(logs).toEqual([`fieldgate: ${reason}`]);
  });
});
