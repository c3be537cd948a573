import { makeExecutableSchema } from '@graphql-tools/schema';
import { stitchSchemas } from '@graphql-tools/stitch';
import { RenameObjectFields, RenameTypes, wrapSchema } from '@graphql-tools/wrap';
import { accessTypeDefs, protectSchema } from 'fieldgate';
import { graphql, GraphQLObjectType, GraphQLSchema, GraphQLString, parse } from 'graphql';
import { describe, expect, it } from 'vitest';
import { brief, createTestAccess, holding, table } from '../../fixtures/setup.js';

const READ = '@permission(all: ["read"])';
const ann = { id: '1', email: 'ann@example.com', level: 'HIGH' };

/** A subschema in which each root field gives Ann, or a list of her. */
function part(sdl, config = {}) {
  const schema = makeExecutableSchema({ typeDefs: [accessTypeDefs, sdl] });
  for (const type of [schema.getQueryType(), schema.getMutationType()]) {
    for (const field of Object.values(type?.getFields() ?? {}))
      field.resolve = () => (String(field.type).startsWith('[') ? [ann] : ann);
  }
  return { schema, ...config };
}

async function guard(gateway, { guard, ...options } = {}) {
  const { access, logs } = await createTestAccess(options);
  const schema = protectSchema(gateway, access, { account: ({ user }) => user, ...guard });
  const run = async (source, user = holding()) =>
    brief(await graphql({ schema, source, contextValue: { user } }));
  return { run, logs };
}
const quietly = { typeMergingOptions: { validationSettings: { validationLevel: 'off' } } };
const stitch = (...subschemas) => stitchSchemas({ subschemas, ...quietly });

async function expectNeedsRead({ run }, query, path) {
  const denied = await run(query);
  expect(denied.errors).toEqual([`FORBIDDEN ${path}`]);
  expect(JSON.stringify(denied)).not.toMatch(/ann@|HIGH/);
  const allowed = await run(query, holding('read'));
  expect(allowed.errors).toBeUndefined();
  expect(JSON.stringify(allowed)).toMatch(/ann@|HIGH/);
}

const sdlWith = (at = {}) => `
  type Query { user(as: ID ${at.argument ?? ''}, by: By, level: Level): User @public, me: User @public ${at.root ?? ''} }
  input By { name: String ${at.input ?? ''} }
  enum Level { LOW, HIGH ${at.value ?? ''} }
  interface Person ${at.interface ?? ''} { email: String ${at.interfaceField ?? ''} }
  type User implements Person ${at.type ?? ''} { id: ID, email: String ${at.field ?? ''}, level: Level }
  ${at.extension ? `extend type User ${at.extension}` : ''}`;
const EMAIL = '{ user { email } }';

describe.each([
  ['comes first', (ruled, bare) => stitch(ruled, bare)],
  ['comes last', (ruled, bare) => stitch(bare, ruled)],
  ['is replaced', (ruled, bare) => stitchSchemas({ subschemas: [ruled, bare], mergeTypes: false })],
  ['is stitched twice', (ruled, bare) => stitch({ schema: stitch(ruled, bare) }, bare)],
  [
    'is guarded itself, and the other is not',
    async (ruled, bare) => {
      const { access } = await createTestAccess();
      return stitch(
        { schema: protectSchema(ruled.schema, access, { account: ({ user }) => user }) },
        bare,
      );
    },
  ],
])('if the subschema with the rule %s', (_how, combine) => {
  it.each([
    ['field', EMAIL, 'user.email'],
    ['root', '{ me { email } }', 'me'],
    ['type', EMAIL, 'user'],
    ['extension', EMAIL, 'user'],
    ['interface', EMAIL, 'user'],
    ['interfaceField', EMAIL, 'user.email'],
    ['argument', '{ user(as: 1) { email } }', 'user'],
    ['input', '{ user(by: { name: "ann" }) { email } }', 'user'],
    ['value', '{ user { level } }', 'user.level'],
    ['value', '{ user(level: HIGH) { email } }', 'user'],
  ])('a rule at "%s" guards %s', async (place, query, path) => {
    const gateway = await combine(part(sdlWith({ [place]: READ })), part(sdlWith()));
    await expectNeedsRead(await guard(gateway), query, path);
  });
});

const RULED = `type Query { user: User @public } type User { id: ID, email: String ${READ} }`;
const BARE = 'type Query { user: User @public } type User { id: ID, email: String }';

it.each(['type', 'field'])(
  'a caller must pass the rules of every definition of a %s',
  async (place) => {
    const needing = (name) => part(sdlWith({ [place]: `@permission(any: ["${name}"])` }));
    const { run } = await guard(stitch(needing('read'), needing('write')));
    for (const role of ['read', 'write'])
      expect((await run(EMAIL, holding(role))).errors, role).toHaveLength(1);
    expect(await run(EMAIL, holding('read', 'write'))).toEqual({
      data: { user: { email: ann.email } },
    });
  },
);

it("each subschema's check on a type runs", async () => {
  const checked = (name) => part(sdlWith({ type: `@customAccess(check: "${name}")` }));
  const checks = { yes: () => true, no: () => false };
  for (const names of [
    ['yes', 'no'],
    ['no', 'yes'],
    ['yes', 'no', 'yes'],
  ]) {
    const { run } = await guard(stitch(...names.map(checked)), { checks });
    expect(await run(EMAIL)).toEqual({ data: { user: null }, errors: ['FORBIDDEN user'] });
  }
});

it("a type's rules that were joined, and have no source, get a notice", async () => {
  const needing = (name) =>
    part(parse(sdlWith({ type: `@permission(any: ["${name}"])` }), { noLocation: true }));
  const { logs } = await guard(stitch(needing('read'), needing('write')));
  expect(logs).toEqual([expect.stringContaining('User: stitching joins the arguments')]);
});

it('a rule holds against a canonical definition', async () => {
  const canonical = part(BARE, { merge: { User: { canonical: true } } });
  await expectNeedsRead(await guard(stitch(canonical, part(RULED))), EMAIL, 'user.email');
});

it("a rule holds against the gateway's own definition", async () => {
  const gateway = stitchSchemas({
    subschemas: [part(RULED)],
    typeDefs: 'type User { email: String }',
  });
  await expectNeedsRead(await guard(gateway), EMAIL, 'user.email');
});

it('a rule holds on a computed field', async () => {
  const merge = (fieldName, fields) => ({
    merge: { User: { selectionSet: '{ id }', fieldName, args: () => ({}), fields } },
  });
  const computed = part(
    RULED.replace('user:', 'other:'),
    merge('other', { email: { selectionSet: '{ id }', computed: true } }),
  );
  await expectNeedsRead(
    await guard(stitch(computed, part(BARE, merge('user')))),
    EMAIL,
    'user.email',
  );
});

it('a rule holds under a root type of another name', async () => {
  const ruled = part(
    `schema { query: Root } type Root { user: User ${READ} } type User { email: String }`,
  );
  await expectNeedsRead(await guard(stitch(ruled, part(BARE))), EMAIL, 'user');
});

it("a replaced type keeps its interface's rule", async () => {
  const subschemas = [part(sdlWith({ interfaceField: READ })), part(BARE)];
  await expectNeedsRead(
    await guard(stitchSchemas({ subschemas, mergeTypes: false, ...quietly })),
    EMAIL,
    'user.email',
  );
});

describe('under mergeDirectives: false', () => {
  const options = { guard: { unguarded: 'allow' } };

  it('a rule holds', async () => {
    const gateway = stitchSchemas({ subschemas: [part(RULED)], mergeDirectives: false });
    await expectNeedsRead(await guard(gateway, options), EMAIL, 'user.email');
  });

  it('a guarded subschema is left to run its own checks', async () => {
    const { access } = await createTestAccess({
      checks: { own: ({ parent }) => parent.id === '1' },
    });
    const source = part(RULED.replace(READ, '@customAccess(check: "own")')).schema;
    const subschemas = [{ schema: protectSchema(source, access, { account: () => null }) }];
    const { run } = await guard(stitchSchemas({ subschemas, mergeDirectives: false }), options);
    expect(await run(EMAIL)).toEqual({ data: { user: { email: ann.email } } });
  });
});

describe('after a rename', () => {
  const renames = () => [
    new RenameObjectFields((_type, name) => (name === 'email' ? 'mail' : name)),
    new RenameTypes((name) => (name === 'User' ? 'Member' : name)),
  ];

  it('in each subschema, a rule holds', async () => {
    const parts = [RULED, BARE].map((sdl) => part(sdl, { transforms: renames() }));
    await expectNeedsRead(await guard(stitch(...parts)), '{ user { mail } }', 'user.mail');
  });

  it('of the stitched schema, a rule holds', async () => {
    const gateway = wrapSchema({ schema: stitch(part(RULED), part(BARE)), transforms: renames() });
    await expectNeedsRead(await guard(gateway), '{ user { mail } }', 'user.mail');
  });

  it('of an inner gateway, a rule does not pass to another type of the old name', async () => {
    const inner = { schema: stitch(part(RULED), part(BARE)), transforms: renames() };
    const server = await guard(stitch(inner, part(BARE.replace('user:', 'other:'))));
    await expectNeedsRead(server, '{ user { mail } }', 'user.mail');
    expect(await server.run('{ other { email } }')).toEqual({
      data: { other: { email: ann.email } },
    });
  });

  it('that cannot be followed, a notice names the rule', async () => {
    const gateway = wrapSchema({ schema: stitch(part(RULED), inCode()), transforms: renames() });
    const { logs } = await guard(gateway);
    expect(logs).toEqual([expect.stringContaining('User.email: a subschema has @permission here')]);
  });
});

function inCode(directives) {
  const email = { type: GraphQLString, extensions: { directives } };
  const type = new GraphQLObjectType({ name: 'User', fields: { email } });
  const user = { type, resolve: () => ann, extensions: { directives: { public: {} } } };
  return {
    schema: new GraphQLSchema({
      query: new GraphQLObjectType({ name: 'Query', fields: { user } }),
    }),
  };
}

it('a rule that is written in code holds', async () => {
  const gateway = stitch(inCode({ permission: { all: ['read'] } }), inCode());
  await expectNeedsRead(await guard(gateway), EMAIL, 'user.email');
});

it('a definition that lost does not open a root field', async () => {
  const gateway = stitch(part(BARE), part(BARE.replace('@public', '')));
  const { run } = await guard(gateway, { guard: { unguarded: 'deny' } });
  expect(await run(EMAIL)).toEqual({ data: { user: null }, errors: ['FORBIDDEN user'] });
});

it('a lost rule that cannot be enforced stops start-up', async () => {
  const gateway = stitch(part(RULED.replace(READ, '@customAccess(check: "gone")')), part(BARE));
  await expect(guard(gateway)).rejects.toThrow(/User\.email: .*"gone"/);
});

it('subschemas that cannot be read get a notice', async () => {
  const gateway = stitch(part(BARE));
  gateway.extensions = { stitchingInfo: {} };
  expect((await guard(gateway)).logs).toEqual([
    expect.stringContaining('cannot read the subschemas'),
  ]);
});

describe('a definition that lost keeps', () => {
  const repeat = (sdl) =>
    stitch(part(sdl), part(sdl.replace(/@omitDenied|@(can|invalidates)\(.*?\)/, '')));

  it('its @omitDenied', async () => {
    const { run } = await guard(
      repeat(`type Query { users: [User] @omitDenied } type User ${READ} { id: ID }`),
    );
    expect(await run('{ users { id } }')).toEqual({ data: { users: [] } });
  });

  it('its @can', async () => {
    const { run } = await guard(
      repeat(`type Query { user: User @public } type Mutation { ban(id: ID!): User ${READ} }
        type User { id: ID, canBan: Boolean @can(field: "Mutation.ban") }`),
    );
    const canBan = async (user) => (await run('{ user { id canBan } }', user)).data.user.canBan;
    expect([await canBan(holding()), await canBan(holding('read'))]).toEqual([false, true]);
  });

  it('its @invalidates', async () => {
    const users = table([{ id: '1', isActive: true }]);
    const { run } = await guard(
      repeat(`type Query { user(id: ID!): User @customAccess(check: "active", entity: "User") }
        type Mutation { ban(id: ID!): User @public @invalidates(entity: "User") } type User { id: ID }`),
      { entities: { User: users.entity }, checks: { active: ({ entity }) => entity.isActive } },
    );
    expect((await run('{ user(id: 1) { id } }')).errors).toBeUndefined();
    users.rows[0].isActive = false;
    await run('mutation { ban(id: 1) { id } }');
    expect((await run('{ user(id: 1) { id } }')).errors).toEqual(['FORBIDDEN user']);
  });

  it('its rule, with a notice, if its @omitDenied does not suit the field that won', async () => {
    const gateway = stitch(
      part(RULED.replace(READ, `${READ} @omitDenied`)),
      part(BARE.replace('String', 'String!')),
    );
    const server = await guard(gateway);
    expect(server.logs).toEqual([
      expect.stringContaining('@omitDenied cannot leave out a non-null field'),
    ]);
    await expectNeedsRead(server, EMAIL, 'user.email');
  });
});
