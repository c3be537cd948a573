import { AccessResult } from 'fieldgate';
import { createTester } from 'fieldgate/testing';
import { describe, expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';
import { holding, setup, table } from '../fixtures/setup.js';

const STANDARD = `directive @authenticated on FIELD_DEFINITION
  directive @requiresScopes(scopes: [[String!]!]!) on FIELD_DEFINITION
  directive @policy(policies: [[String!]!]!) on FIELD_DEFINITION`;
const [READ, SMALL, VETO] = [
  '{ all: ["read"] }',
  '{ check: "upTo", entity: "Thing", with: { size: 1 } }',
  '{ check: "veto", entity: "Thing" }',
];
const any = (...entries) => `@anyAccess(rules: [${entries.join(' ')}])`;
const upTo = (size, more = '') =>
  `@customAccess(check: "upTo", entity: "Thing", with: { size: ${size} } ${more})`;
const optional = (entry) => entry.replace(/}$/, 'optional: true }');

describe("the matrix agrees with real queries, for anonymous, authenticated and a role with 'read'", () => {
  const things = [1, 2].map((id) => ({ id, size: id }));
  const site = (sdl, rules) =>
    setup({
      sdl: `${STANDARD} ${sdl}`,
      rules,
      guard: { standardDirectives: 'enforce' },
      entities: {
        Thing: table(things, {
          properties: { id: 'integer', size: 'integer' },
          idFrom: { slug: (args) => args.id },
        }).entity,
      },
      checks: {
        upTo: { where: ({ params }) => params.size > 0 && { size: { lte: params.size } } },
        veto: ({ entity }) => (entity.id === 1 ? AccessResult.forbidden('No.') : true),
        audited: ({ args }) => args.id === '1',
      },
    });

  it.each([
    ['alternative permissions', any('{ all: ["write"] }', READ), 'no, no, yes'],
    ['a permission or a condition', any(READ, SMALL), 'some rows, some rows, yes'],
    ['a condition or a permission', any(SMALL, READ), 'some rows, some rows, yes'],
    ['a permission before a function', any(READ, VETO), 'check, check, yes'],
    ['a function that may forbid first', any(VETO, READ), 'check, check, check'],
    ['alternatives beside a rule', any(READ, SMALL) + upTo(0), 'no, no, no'],
    ['parameters', upTo(1), 'some rows, some rows, some rows'],
    ['parameters that close', upTo(0), 'no, no, no'],
    ['idFrom', upTo(1, 'idFrom: "slug"'), 'some rows, some rows, some rows'],
    ['an optional id', `@public ${upTo(0, 'optional: true')}`, 'some rows, some rows, some rows'],
    ['an optional entry', any(optional(SMALL.replace('1', '0')), READ), 'no, no, yes'],
    ['@authenticated', '@authenticated', 'no, yes, yes'],
    ['@requiresScopes', '@requiresScopes(scopes: [["a", "b"], ["c"]])', 'no, check, check'],
    ['@policy', '@policy(policies: [["audited"]])', 'check, check, check'],
    ['a default', { 'Query.*': { _permission: 'read' } }, 'no, no, yes'],
    ['a default for all', { '*.*': { _access: 'FALSE' } }, 'no, no, no'],
    ['_role', { 'Query.a': { _role: 'read+write' } }, 'no, no, yes'],
    ['_user_is_logged_in', { 'Query.a': { _user_is_logged_in: 'FALSE' } }, 'yes, no, no'],
  ])('%s', async (_name, rule, expected) => {
    const [directive, rules] = typeof rule === 'string' ? [rule] : ['', rule];
    const { schema, access } = await site(`type Query { a(id: ID): Int ${directive} }`, rules);
    const { run, matrix } = createTester(schema, access);
    const cells = ['anonymous', 'authenticated', 'read'].map((role) => matrix()['Query.a'][role]);
    expect(cells.join(', ')).toBe(expected);

    const calls = ['a(id: 1)', 'a(id: 2)', ...(directive.includes('optional') ? ['a'] : [])];
    for (const [index, user] of [null, holding(), holding('read')].entries()) {
      const results = await Promise.all(
        [[], ['c']].flatMap((scopes) =>
          calls.map((call) => run(user && { ...user, scopes }, `{ ${call} }`)),
        ),
      );
      const denied = results.filter(({ errors }) => errors).length;
      const real = denied === 0 ? 'yes' : denied === results.length ? 'no' : 'some';
      expect(real).toBe(cells[index].replace(/check|some rows/, 'some'));
    }
  });

  it('an optional id that no call can leave out', async () => {
    const { schema, access } = await site(
      `type Query { a(id: ID!): Int @public ${upTo(0, 'optional: true')} }`,
    );
    const { run, matrix } = createTester(schema, access);
    expect(matrix()['Query.a'].read).toBe('no');
    expect((await run(holding('read'), '{ a(id: 1) }')).errors).toHaveLength(1);
  });

  it('enum values, and a field that must be given one of them', async () => {
    const { schema, access } = await site(`
      enum Order { NAME, PAY @permission(all: ["read"]) }
      enum Level { LOW @permission(all: ["read"]), HIGH @permission(all: ["write"]) }
      type Query { list(order: Order!): Int @public, set(level: Level!): Int @public }`);
    const { run, matrix } = createTester(schema, access);
    expect(matrix()['Order.NAME']).toBeUndefined();
    for (const [coordinate, call, expected] of [
      ['Order.PAY', 'list(order: PAY)', ['no', 'yes']],
      ['Query.list', 'list(order: NAME)', ['yes', 'yes']],
      ['Query.set', 'set(level: LOW)', ['no', 'yes']],
      ['Level.HIGH', 'set(level: HIGH)', ['no', 'no']],
    ]) {
      const roles = ['authenticated', 'read'];
      const results = await Promise.all(roles.map((role) => run(holding(role), `{ ${call} }`)));
      expect(results.map(({ errors }) => (errors ? 'no' : 'yes'))).toEqual(expected);
      expect(roles.map((role) => matrix()[coordinate][role])).toEqual(expected);
    }
  });
});

describe('the command', () => {
  const query = (rule) => `type Query { a(id: ID): Int ${rule} }`;
  function project(head, base = head) {
    const root = folder({
      's.graphql': head,
      'base.graphql': base,
      'c/user.role.reader.yml': 'weight: 2\npermissions: [read]\n',
      'c/app.permissions.yml': 'read: Read\n',
    });
    return (...args) => fieldgate(root, ...args, '--schema', '@s.graphql', '--config', '@c');
  }
  const ENFORCE = ['--standard-directives', 'enforce'];

  it('explains each entry of alternatives', async () => {
    const { out } = await project(query(any(READ, SMALL)))(
      'explain',
      'Query.a',
      '--role',
      'reader',
    );
    const check = '@customAccess(check: "upTo", with: { size: 1 }, entity: "Thing")';
    expect(out).toBe(`Query.a for authenticated + reader: allowed

one of (@permission(all: ["read"]); ${check}): met
  on Query.a, at s.graphql:1:29
  1. @permission(all: ["read"]): met
     "read" is granted by reader
  2. ${check}: decided at run time
`);
  });

  it("reads federation's directives only when told to, and then catches a slip in one", async () => {
    const run = project(query('@public @authenticated'));
    expect((await run('matrix')).out).toMatch(/Query.a +yes +yes +yes/);
    expect((await run('matrix', ...ENFORCE)).out).toMatch(/Query.a +no +yes +yes/);
    expect((await run('check')).out).toContain('does not enforce @authenticated');
    expect((await run('check', '--standard-directives', 'ignore')).out).not.toContain('@authe');
    expect((await run('check', '--standard-directives', 'on')).code).toBe(2);
    const slip = await project(query('@public @authenticate'))('check', ...ENFORCE);
    expect(slip).toMatchObject({ code: 1, out: expect.stringContaining('"@authenticated"?') });
  });

  it('counts a permission that only an alternative names as used', async () => {
    expect((await project(query(any(READ, SMALL)))('check')).out).toContain('0 errors, 0 warnings');
  });

  const scopes = (lists) => query(`@requiresScopes(scopes: ${lists})`);
  const withId = (type, rule) => `type Query { a(id: ${type}): Int ${rule} }`;
  const lax = `@public ${upTo(1, 'optional: true')}`;
  const READ_IF_GIVEN = '{ all: ["read"], entity: "Thing", optional: true }';
  const values = (rule) => `enum E { A ${rule}, B } type Query { a(e: E): Int @public }`;
  it.each([
    ['another alternative', query(any(SMALL)), query(any(SMALL, VETO))],
    ['an alternative to a rule', query(upTo(1)), query(any(SMALL, VETO))],
    ['an id made optional', query(upTo(1)), query(`@public ${upTo(1, 'optional: true')}`)],
    ['an optional id that may now be left out', withId('ID!', lax), withId('ID', lax)],
    ['an optional id that may now be an empty list', withId('ID!', lax), withId('[ID!]!', lax)],
    ['an entry that skips nulls', withId('[ID]', any(VETO)), withId('[ID]', any(optional(VETO)))],
    [
      'an entry that needs no id',
      query(any(READ_IF_GIVEN, VETO)),
      query(any(READ_IF_GIVEN, VETO, READ)),
    ],
    ['a scope less', scopes('[["a", "b"]]'), scopes('[["a"]]')],
    ['another list of scopes', scopes('[["a"]]'), scopes('[["a"], ["b"]]')],
    ["an enum value's rule taken away", values('@permission(all: ["read"])'), values('')],
  ])('takes %s for a gain, and the way back for a loss', async (_name, base, head) => {
    const diff = async (to, from) =>
      (await project(to, from)('diff', '--base-schema', '@base.graphql', ...ENFORCE)).out;
    expect(await diff(head, base)).toMatch(/[1-9] gains?, 0 losses/);
    expect(await diff(base, head)).toMatch(/\n0 gains, [1-9] loss/);
    expect(await diff(head, head)).toBe('0 gains, 0 losses.\n');
  });

  const typed = (field) => `enum Shut { A @permission(all: ["read"]), B } enum Open { A, B }
    input Strict { all: Int @permission(all: ["read"]) } input Loose { all: Int }
    type Query { keep(s: Shut, o: Open, t: Strict, l: Loose): Int @public, ${field} @public }`;
  const policy = (lists) => query(`@policy(policies: ${lists})`);
  it.each([
    ['Query.a', typed('a: Shut'), typed('a: String')],
    ['Query.a(by:)', typed('a(by: Shut): Int'), typed('a(by: Open): Int')],
    ['Query.a(by:)', typed('a(by: [Strict]): Int'), typed('a(by: [Loose]): Int')],
    ['Query.a', policy('[["x", "y"], ["z"]]'), policy('[["y", "x"], ["z"]]')],
  ])('finds the gain at %s where no cell changes (%#)', async (coordinate, base, head) => {
    const diff = (to, from) =>
      project(to, from)(
        'diff',
        '--base-schema',
        '@base.graphql',
        '--fail-on-gain',
        '--json',
        ...ENFORCE,
      );
    const { code, out } = await diff(head, base);
    expect(code).toBe(1);
    expect(JSON.parse(out).gains).toContainEqual(
      expect.objectContaining({ role: 'anonymous', coordinate }),
    );
    expect((await diff(head, head)).code).toBe(0);
  });
});
