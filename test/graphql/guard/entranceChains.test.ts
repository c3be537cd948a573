import { expect, it } from 'vitest';
import { setup, table, user } from '../../fixtures/setup.js';

const own = (more = '') => `@customAccess(check: "own", entity: "Folder" ${more})`;
const ann = user('ann');

/** Ann owns the folders 1 to 3. */
async function drive(sdl, resolversOf, entity = {}) {
  const folders = table(
    [1, 2, 3].map((id) => ({ id, owner: 'ann' })),
    { properties: { owner: 'string' }, ...entity },
  );
  const find = (id) => folders.rows.find((row) => row.id === Number(id));
  const opsOf = (id) => ({
    id,
    child: (args) => opsOf(args.id),
    give: () => Boolean((find(id).owner = 'bo')),
    touch: () => true,
    remove: () => folders.rows.splice(folders.rows.indexOf(find(id)), 1).length > 0,
  });
  return setup({
    sdl: `type Query { ok: Int @public } ${sdl}`,
    resolvers: resolversOf(opsOf),
    entities: { Folder: folders.entity, File: table([{ id: 1 }]).entity },
    checks: { own: { where: ({ account }) => ({ owner: account.id }) } },
    guard: { mutationNamespaces: ['Ops'] },
  });
}

const NESTED = `
  type Mutation { folder(id: ID!): Ops ${own()} }
  type Ops { child(id: ID!): Ops ${own()}, give: Boolean @public, touch: Boolean @public }`;
const byId = (opsOf) => ({ Mutation: { folder: (_root, { id }) => opsOf(id) } });

it('judges a write by an entrance that leads from a namespace to itself', async () => {
  const { run } = await drive(NESTED, byId);
  const query = 'mutation { folder(id: 1) { child(id: 2) { child(id: 3) { give touch } } } }';
  expect(await run(query, ann)).toEqual({
    data: { folder: { child: { child: { give: true, touch: null } } } },
    errors: ['FORBIDDEN folder.child.child.touch'],
  });
});

it('answers a question by the entrances from outside', async () => {
  const { run } = await drive(NESTED, byId);
  const query = '{ permissions { can(field: "Ops.touch", id: 1) { allowed } } }';
  expect(await run(query, ann)).toEqual({ data: { permissions: { can: { allowed: true } } } });
  expect(await run(query, user('bo'))).toEqual({
    data: { permissions: { can: { allowed: false } } },
  });
});

it("judges an entrance's arguments as they were sent, though its resolver changes them", async () => {
  const { run } = await drive(
    `input Ref { id: ID! }
    type Mutation { folder(input: Ref!): Ops ${own('idArg: "input.id"')} }
    type Ops { touch: Boolean @public }`,
    (opsOf) => ({
      Mutation: { folder: (_root, { input }) => opsOf((input.id = input.id.slice(2))) },
    }),
    { parseId: (id) => /^F:(\d+)$/.exec(id)?.[1] },
  );
  expect(await run('mutation { folder(input: { id: "F:1" }) { touch } }', ann)).toEqual({
    data: { folder: { touch: true } },
  });
});

it('judges each item of a list of namespaces by its own row', async () => {
  const { run } = await drive(
    `type Mutation { folders(ids: [ID!]!): [Ops] ${own('idArg: "ids"')} }
    type Ops { remove: Boolean @public, give: Boolean @public, touch: Boolean @public }`,
    (opsOf) => ({ Mutation: { folders: (_root, { ids }) => ids.map(opsOf) } }),
  );
  expect(await run('mutation { folders(ids: [1, 2]) { remove } }', ann)).toEqual({
    data: { folders: [{ remove: true }, { remove: true }] },
  });
  expect(await run('mutation { folders(ids: [3]) { give touch } }', ann)).toEqual({
    data: { folders: [{ give: true, touch: null }] },
    errors: ['FORBIDDEN folders.0.touch'],
  });
});

it("does not take the id of the row that a write invalidates for another entity's", async () => {
  const { run } = await drive(
    `type Mutation { folder(id: ID!): Ops ${own()} }
    type Ops { touch: Boolean @public @invalidates(entity: "File") }`,
    byId,
  );
  const { errors } = await run(
    '{ permissions { can(field: "Ops.touch", id: 1) { allowed } } }',
    ann,
  );
  expect(errors).toEqual(['BAD_USER_INPUT permissions.can']);
});
