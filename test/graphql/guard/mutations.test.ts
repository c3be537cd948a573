import { expect, it, vi } from 'vitest';
import { holding, setup, setupYoga, signal, table } from '../../fixtures/setup.js';

const sdl = `
  type Query { thing: Thing }
  type Mutation {
    lock(id: ID!): Int @public @invalidates(entity: "Thing")
    remove(id: ID!): Thing @customAccess(check: "open", entity: "Thing")
  }
  type Thing @customAccess(check: "open", entity: "Thing") {
    id: ID
    canRemove: Boolean @can(field: "Mutation.remove")
  }`;
const VIEW = '{ thing { id } }';
const DENIED = { data: { thing: null }, errors: ['FORBIDDEN thing'] };

function shop(mutations, load) {
  const things = table([{ id: 7, open: true }]);
  return {
    sdl,
    resolvers: { Query: { thing: () => ({ id: 7 }) }, Mutation: mutations(things.rows) },
    entities: {
      Thing: { ...things.entity, ...(load && { load: (ids) => load(ids, things.rows) }) },
    },
    checks: { open: ({ entity }) => entity.open },
  };
}

it.each([
  ['returns', () => 1],
  ['throws', () => JSON.parse('{')],
  ['rejects', () => Promise.reject(new Error('late'))],
])('invalidates when the resolver %s', async (_how, finish) => {
  const { run } = await setup(shop(([row]) => ({ lock: () => ((row.open = false), finish()) })));
  expect(await run(VIEW, holding())).toEqual({ data: { thing: { id: '7' } } });
  await run('mutation { lock(id: 7) }');
  expect(await run(VIEW, holding())).toEqual(DENIED);
});

it('invalidates the row that the loader finds for another spelling of its id', async () => {
  const { run } = await setup(
    shop(
      ([row]) => ({ lock: () => void (row.open = false) }),
      (ids, rows) => rows.filter(({ id }) => ids.map(Number).includes(id)),
    ),
  );
  await run(VIEW, holding());
  await run('mutation { lock(id: "07") }');
  expect(await run(VIEW, holding())).toEqual(DENIED);
});

it('writes nothing if it cannot find out what to invalidate', async () => {
  const lock = vi.fn();
  const { run } = await setup(
    shop(
      () => ({ lock }),
      () => Promise.reject(new Error('down')),
    ),
  );
  expect((await run('mutation { lock(id: 7) }')).errors).toEqual([
    'The rows of Mutation.lock failed to load. lock',
  ]);
  expect(lock).not.toHaveBeenCalled();
});

it('invalidates again after a transaction that spans the request has committed', async () => {
  const [written, mayCommit] = [signal(), signal()];
  let commit;
  const transaction = {
    onExecute: () => ({
      async onExecuteDone({ result }) {
        if (!('lock' in result.data)) return;
        written.fire();
        await mayCommit.fired;
        commit();
      },
    }),
  };
  const { run } = await setupYoga({
    ...shop(([row]) => ({ lock: () => void (commit = () => (row.open = false)) })),
    yoga: (plugin) => ({ plugins: [plugin, transaction] }),
  });
  const mutation = run('mutation { lock(id: 7) }');
  await written.fired;
  expect(await run(VIEW, holding())).toEqual({ data: { thing: { id: '7' } } });
  mayCommit.fire();
  await mutation;
  expect(await run(VIEW, holding())).toEqual(DENIED);
});

it('lets a deleted row be returned, but not deleted again or asked about', async () => {
  const { run } = await setup(shop((rows) => ({ remove: () => rows.pop() })));
  await run(VIEW, holding());
  const twice = 'mutation { a: remove(id: 7) { id canRemove } b: remove(id: 7) { id } }';
  expect(await run(twice, holding())).toEqual({
    data: { a: { id: '7', canRemove: false }, b: null },
    errors: ['FORBIDDEN b'],
  });
});

it('caches nothing that it read after a write, which may be rolled back', async () => {
  const { run, access } = await setup({
    ...shop(() => ({})),
    sdl: `${sdl} extend type Mutation { touch: Thing @public }`,
    rootValue: { touch: { id: 7 } },
  });
  expect(await run('mutation { touch { id } }')).toEqual({ data: { touch: { id: '7' } } });
  expect(access.stats().size).toBe(0);
});

it('resolves a node again after a later write', async () => {
  let version = 0;
  const edge = {};
  const { run } = await setup({
    sdl: `type Query type Mutation { bump: Page @public }
      type Page { edges: [Edge] @omitDenied, first: Edge } type Edge { node: Item } type Item { version: Int }`,
    resolvers: {
      Mutation: { bump: () => (version++, { edges: [edge], first: edge }) },
      Edge: { node: () => ({ version }) },
    },
  });
  const { data } = await run(
    'mutation { a: bump { edges { node { version } } } b: bump { first { node { version } } } }',
  );
  expect(data.b.first.node.version).toBe(2);
});

it('shows a deleted row whose UUID was sent in upper case', async () => {
  const id = '5f1e1d6a-7e00-4c5b-9a53-1807345629ab';
  let rows = [{ id, owner: 'ann' }];
  const own = '@customAccess(check: "own", entity: "Note")';
  const { run } = await setup({
    sdl: `type Query { ok: Int @public } type Mutation { remove(id: ID!): Note ${own} } type Note ${own} { id: ID! }`,
    resolvers: { Mutation: { remove: (_root, args) => ((rows = []), args) } },
    entities: { Note: { load: () => rows, properties: { id: 'uuid' } } },
    checks: { own: ({ account, entity }) => entity.owner === account.id },
  });
  const result = await run(`mutation { remove(id: "${id.toUpperCase()}") { id } }`, {
    id: 'ann',
    roles: [],
  });
  expect(result).toEqual({ data: { remove: { id: id.toUpperCase() } } });
});
