import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';

const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);
const SEED = Number(process.env.PROPERTY_SEED ?? 1);

const [READ, WRITE] = ['@permission(all: ["read"])', '@permission(all: ["write"])'];
const check = (name, more = '') => `@customAccess(check: "${name}", entity: "Doc"${more})`;
const ACCESS = `import { createAccess } from 'fieldgate';
  export default () => createAccess({
    entities: {
      Org: { load: () => [], properties: { id: 'string' }, group: 'org' },
      Doc: {
        load: () => [],
        properties: { id: 'string', authorId: 'string', orgId: 'string', open: 'boolean' },
        relations: { org: { entity: 'Org', key: 'orgId' } },
        in: 'org',
      },
    },
    checks: {
      own: { where: ({ account }) => ({ authorId: account.id }) },
      open: { where: () => ({ open: true }) },
      writer: { where: () => ({ HAS: 'write', open: true }) },
      guest: { where: ({ account }) => !account.hasPermission('read') },
      code: () => true,
    },
  });`;

/** A side is SDL, or files. Its clerk may read unless it says otherwise. */
async function diff(base, head, ...flags) {
  const root = scratch();
  for (const [name, side] of Object.entries({ base, head })) {
    writeFiles(`${root}/${name}`, {
      'app.permissions.yml': 'read: Read\nwrite: Write\n',
      'user.role.clerk.yml': 'permissions: [read]',
      ...(typeof side === 'string' ? { 's.graphql': side } : side),
    });
  }
  writeFiles(root, { 'access.mjs': ACCESS });
  const { out, err } = await fieldgate(
    root,
    ...['diff', '--access', '@access.mjs', '--schema', '@head/s.graphql', '--config', '@head'],
    ...['--base-schema', '@base/s.graphql', '--base-config', '@base', ...flags],
  );
  expect(err).toBe('');
  return out;
}

async function causesAt(coordinate, base, head, role = 'clerk') {
  const out = await diff(base, head, '--json', '--role', role, '--only', coordinate);
  const { gains } = JSON.parse(out);
  expect(gains, out).toBeDefined();
  const gain = gains.find((each) => each.coordinate === coordinate);
  return gain?.causes.map(({ kind, text }) => `${kind}: ${text}`);
}

describe('a change of roles', () => {
  const files = (rule, role) => ({
    's.graphql': `type Query { a(id: ID!): Int ${rule} }`,
    'user.role.clerk.yml': role,
  });

  it.each([
    [WRITE, '', 'permissions: [read, write]', 'grant: "write" was granted to clerk.'],
    [check('writer'), '', 'permissions: [read, write]', 'grant: "write" was granted to clerk.'],
    [check('guest'), 'permissions: [read]', '', 'revocation: "read" was taken from clerk.'],
    [WRITE, '', 'is_admin: true', 'role: The role clerk is now an admin.'],
    [
      READ,
      'status: false\npermissions: [read]',
      'permissions: [read]',
      'role: The role clerk was switched on.',
    ],
  ])('under %s, from %j to %j', async (rule, before, after, cause) => {
    expect(await causesAt('Query.a', files(rule, before), files(rule, after))).toEqual([cause]);
  });

  it('names the role that got the grant, and not the one that inherits it', async () => {
    const base = files(WRITE, '');
    const head = { ...base, 'user.role.authenticated.yml': 'permissions: [write]' };
    expect(await causesAt('Query.a', base, head)).toEqual([
      'grant: "write" was granted to authenticated.',
    ]);
  });

  it('names the grant that opens a field only beside another role', async () => {
    const base = files('@permission(all: ["read", "write"], entity: "Doc")', 'permissions: [read]');
    const head = { ...base, 'group.role.lead.yml': 'group_type: org\npermissions: [write]' };
    const { gains } = JSON.parse(await diff(base, head, '--json'));
    expect(gains).toMatchObject([
      { role: 'lead', with: ['clerk'], causes: [{ role: 'lead', permission: 'write' }] },
    ]);
  });
});

describe('a change of the schema', () => {
  const query = (rest, types = '') => `type Query { a${rest} } ${types}`;
  const LEVEL = `enum Level { HIGH ${WRITE} }`;
  const MORE_LEVELS = `enum Level { HIGH ${WRITE} LOW }`;

  it.each([
    [`: Int ${WRITE}`, ': Int @public', `rule-removed: ${WRITE} was removed from Query.a.`],
    [
      `: Int ${WRITE}`,
      `: Int ${READ}`,
      `rule-changed: The rule on Query.a changed from ${WRITE} to ${READ}.`,
    ],
    [
      `(id: ID!): Int ${READ} ${check('code')}`,
      `(id: ID!): Int ${READ}`,
      `rule-removed: ${check('code')} was removed from Query.a.`,
    ],
    [
      `(id: ID!): Int ${check('own')}`,
      `(id: ID!): Int ${check('open')}`,
      `condition: The rule on Query.a changed from ${check('own')} to ${check('open')}, so its condition is "open", not "authorId is the caller".`,
    ],
    [
      `(id: ID!): Int @public ${check('code', ', optional: true')}`,
      `(id: ID): Int @public ${check('code', ', optional: true')}`,
      'schema: A call of Query.a may now leave out id.',
    ],
    [
      `(all: Int! ${WRITE}): Int @public`,
      `(all: Int ${WRITE}): Int @public`,
      `schema: ${WRITE} on Query.a(all:) no longer applies to Query.a.`,
    ],
  ])('from a%s to a%s', async (before, after, cause) => {
    expect(await causesAt('Query.a', query(before), query(after))).toEqual([cause]);
  });

  it('names a new field', async () => {
    const head = query(': Int @public b: Int @public');
    expect(await causesAt('Query.b', query(': Int @public'), head)).toEqual([
      'new-field: Query.b is new.',
    ]);
  });

  it('names the type that a field now returns', async () => {
    const types = 'type A { x: Int } type B { x: Int }';
    expect(
      await causesAt('Query.a', query(': A @public', types), query(': B @public', types)),
    ).toEqual(['schema: Query.a now returns B, not A.']);
  });

  it.each([': Level @public', '(level: Level!): Int @public'])(
    'names the enum value that opens a%s',
    async (rest) => {
      expect(await causesAt('Query.a', query(rest, LEVEL), query(rest, MORE_LEVELS))).toEqual([
        'schema: Level.LOW is new.',
      ]);
    },
  );

  it('follows the route to a field that did not change itself', async () => {
    const types = 'type A { b: B } type B { x: Int }';
    const base = query(`: A ${WRITE}`, types);
    expect(await causesAt('B.x', base, query(': A @public', types))).toEqual([
      `rule-removed: ${WRITE} was removed from Query.a.`,
    ]);
    expect(await causesAt('B.x', base, query(`: A ${WRITE} b: B @public`, types))).toEqual([
      'route: Query.b is a new route to B.',
    ]);
  });

  it('names a default that changed, or that no longer applies', async () => {
    const side = (rule, name) => ({
      's.graphql': query(`: Int ${rule}`),
      'app.access.yml': `Query.*:\n  _permission: ${name}\n`,
    });
    expect(await causesAt('Query.a', side('', 'write'), side('', 'read'))).toEqual([
      `default: The default Query.* changed from ${WRITE} to ${READ}.`,
    ]);
    expect(await causesAt('Query.a', side('', 'write'), side('@public', 'write'))).toEqual([
      `default: The default Query.*, ${WRITE}, no longer applies to Query.a.`,
    ]);
  });
});

it('prints the causes of gains with --causes, and none for a loss', async () => {
  const base = `type Query { a: Int ${WRITE} b: Int ${READ} }`;
  const head = `type Query { a: Int @public b: Int ${WRITE} }`;
  expect(await diff(base, head, '--causes', '--role', 'clerk')).toBe(`\
Change  Role   Field    Before  After  Cause
gain    clerk  Query.a  no      yes    ${WRITE} was removed from Query.a.
loss    clerk  Query.b  yes     no

1 gain, 1 loss.
Counted only for clerk.
`);
});

it('gives each gain a cause, and blames nothing that stayed the same', async () => {
  const STATIC = ['', '', READ, WRITE, '@permission(any: ["read", "write"])'];
  const ON_ROWS = [
    ...STATIC,
    ...['own', 'open', 'writer', 'guest', 'code'].map((name) => check(name)),
    `${READ} ${check('own')}`,
    '@permission(all: ["write"], entity: "Doc")',
    '@anyAccess(rules: [{ check: "code", entity: "Doc" }, { all: ["write"] }])',
    '@anyAccess(rules: [{ all: ["read"] }, { check: "own", entity: "Doc" }])',
  ];
  const [plain, onRows] = [STATIC, ON_ROWS].map((each) => fc.constantFrom(...each));
  const grants = fc.subarray(['read', 'write']);
  const parts = fc.record({
    ...{ 'Query.a': onRows, 'Query.u': onRows, 'Mutation.m': onRows, 'Ns.go': onRows },
    ...{ A: onRows, B: onRows, 'A.b': onRows, 'B.x': onRows, 'Mutation.ns': plain },
    ...{ 'Query.a(n:)': plain, 'In.n': plain, 'Level.LOW': plain, 'Level.HIGH': plain },
    ...{ clerk: grants, authenticated: grants, lead: grants },
  });
  const files = (at) => ({
    's.graphql': `
      type Query {
        a(id: ID!, n: Int ${at['Query.a(n:)']}): A ${at['Query.a']}
        u(id: ID!, in: In!): U ${at['Query.u']}
      }
      type Mutation { m(id: ID!, level: Level!): B ${at['Mutation.m']} ns: Ns ${at['Mutation.ns']} }
      type Ns { go(id: ID!): Level ${at['Ns.go']} }
      union U = A | B
      input In { n: Int! ${at['In.n']} }
      enum Level { LOW ${at['Level.LOW']} HIGH ${at['Level.HIGH']} }
      type A ${at.A} { id: ID b: B ${at['A.b']} }
      type B ${at.B} { id: ID x: Level ${at['B.x']} }`,
    'user.role.clerk.yml': `permissions: [${at.clerk}]`,
    'user.role.authenticated.yml': `permissions: [${at.authenticated}]`,
    'group.role.lead.yml': `group_type: org\npermissions: [${at.lead}]`,
  });
  const cases = fc.sample(fc.tuple(parts, parts, fc.array(fc.nat(15), { minLength: 2 })), {
    seed: SEED,
    numRuns: Math.ceil(60 * SCALE),
  });
  let met = 0;
  for (const [was, other, picks] of cases) {
    const edited = picks.slice(0, 4).map((at) => Object.keys(was)[at]);
    const is = { ...was, ...Object.fromEntries(edited.map((key) => [key, other[key]])) };
    const changed = edited.filter((key) => String(was[key]) !== String(is[key]));
    const flags = ['--json', '--unguarded', 'allow', '--mutation-namespaces', 'Ns'];
    for (const gain of JSON.parse(await diff(files(was), files(is), ...flags)).gains) {
      const story = JSON.stringify({ gain, was, now: changed.map((key) => [key, is[key]]) });
      expect(gain.causes, story).not.toEqual([]);
      for (const { role, coordinate } of gain.causes)
        expect(changed, story).toContain(role ?? coordinate);
      met++;
    }
  }
  expect(met).toBeGreaterThan(cases.length);
}, 300_000);
