import { buildSchema } from 'graphql';
import { accessTypeDefs } from 'fieldgate';
import { createTester } from 'fieldgate/testing';
import { describe, expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';

const SCHEMA = `type Query { task(id: ID!): Int @customAccess(check: "rule", entity: "Task") }`;
const EDIT = `({ account }) => ({
  OR: [{ HAS: 'any' }, { HAS: 'own', authorId: account.id, locked: false }],
})`;
const config = (name, writer) => ({
  [`${name}/app.permissions.yml`]: 'any: Any\nown: Own\nmore: More\n',
  [`${name}/user.role.writer.yml`]: `weight: 2\npermissions: [${writer}]\n`,
  [`${name}/user.role.lead.yml`]: 'weight: 3\npermissions: [any]\n',
});

function site(where, { schema = SCHEMA, baseSchema = schema, base = 'own', head = 'own' } = {}) {
  const root = scratch();
  writeFiles(root, {
    ...config('base', base),
    ...config('head', head),
    's.graphql': schema,
    'base.graphql': baseSchema,
    'access.mjs': `import { createAccess } from 'fieldgate';
      const isLate = (now) => now.getFullYear() > 2000;
      const RealDate = Date;
      export default () => createAccess({
        config: new URL('head', import.meta.url),
        entities: { Task: {
          load: () => [],
          properties: { id: 'integer', authorId: 'integer', parentId: 'integer', locked: 'boolean', title: 'string', due: 'date' },
          relations: {
            parent: { entity: 'Task', key: 'parentId' },
            parts: { entity: 'Task', foreignKey: 'parentId', load: () => [] },
          },
        } },
        checks: { rule: { where: ${where} }, opaque: () => true, unlocked: { where: () => ({ locked: false }) } },
      });`,
  });
  const flags = ['--schema', '@s.graphql', '--access', '@access.mjs'];
  const run = (...args) => fieldgate(root, ...args, ...flags);
  const json = async (...args) => JSON.parse((await run(...args, '--json')).out);
  return {
    root,
    run,
    json,
    cells: async (field = 'Query.task') => Object.values((await json('matrix')).fields[field]),
    diff: (...args) =>
      run('diff', '--base-config', '@base', '--base-schema', '@base.graphql', ...args),
  };
}

describe('matrix', () => {
  it.each([
    ['table', 'Query.task  no         no             some rows  yes\n'],
    ['markdown', '| Query.task | no | no | some rows | yes |\n'],
    ['csv', 'Query.task,no,no,some rows,yes\r\n'],
  ])('tells yes, no and some rows apart in the format %s', async (format, row) => {
    expect((await site(EDIT).run('matrix', '--format', format)).out).toContain(row);
  });

  it('says "check" without --access', async () => {
    const { out } = await fieldgate(
      site(EDIT).root,
      'matrix',
      '--schema',
      '@s.graphql',
      '--config',
      '@head',
    );
    expect(out).toMatch(/Query.task( +check){4}\n/);
  });

  it('waits for an async where', async () => {
    expect(await site(`async ${EDIT}`).cells()).toEqual(['no', 'no', 'some rows', 'yes']);
  });

  it.each([
    `async ({ load }) => Boolean(await load('Task', 1))`,
    `({ vary }) => { try { return vary('x') } catch { return true } }`,
    `({ context }) => !context`,
    `({ account }) => !account.attributes.banned`,
    `() => { throw new Error('no') }`,
    `() => ({ titel: 'x' })`,
    `() => new Promise(() => {})`,
    `({ now }) => now > 0`,
    `({ now }) => isLate(now)`,
    `async ({ now }) => { await null; return new Date(now).getTime() < 0 }`,
  ])('says "check" for %s', async (where) => {
    expect(await site(where).cells()).toEqual(['check', 'check', 'check', 'check']);
  });

  it.each([
    `({ account }) => account.id === '1'`,
    `({ account }) => ({ authorId: Number(account.id) })`,
    `({ account }) => ({ authorId: { lt: account.id } })`,
    `({ account }) => account.id === '1' || { authorId: account.id }`,
    `({ account: { id } }) => ({ OR: [{ authorId: id }, { parentId: Number(id) }] })`,
    `({ account: { id } }) => id === 'root' || { AND: [false, { authorId: id, parentId: id }] }`,
    `({ account }) => account.id === 'root' || { AND: [false, { authorId: account.id }] }`,
  ])('settles only the anonymous role for %s', async (where) => {
    expect(await site(where).cells()).toEqual(['no', 'check', 'check', 'check']);
  });

  it('is not put off by a clock that is only an operand', async () => {
    const { cells } = site(`() => ({ OR: [{ HAS: 'any' }, { due: { lt: new Date() } }] })`);
    expect(await cells()).toEqual(['some rows', 'some rows', 'some rows', 'yes']);
  });

  it.each([
    `({ account }) => ({ /* account.id */ OR: [{ HAS: 'any' }, { authorId: account.id }] })`,
    `({ account: { id } }) => ({ OR: [{ HAS: 'any' }, { authorId: id }] })`,
    `({ account, now }) => ({ OR: [{ HAS: 'any' }, { authorId: account.id, due: { lt: now } }] })`,
    `({ account }) => Date === RealDate && { OR: [{ HAS: 'any' }, { authorId: account.id }] }`,
  ])('goes by what a where does, with the globals as they are: %s', async (where) => {
    expect(await site(where).cells()).toEqual(['no', 'some rows', 'some rows', 'yes']);
  });

  it('is not put off by a bound that moves between two runs', async () => {
    const moving = `((tick) => ({ account }) => ({ authorId: account.id, due: { gt: tick++ } }))(0)`;
    expect(await site(moving).cells()).toEqual(['no', 'some rows', 'some rows', 'some rows']);
  });

  it.each([
    ['({ context }) => !context', 'yes'],
    [`() => { throw new Error('no') }`, 'check'],
  ])('gives a permission after the alternative %s the cell "%s"', async (where, cell) => {
    const schema = `type Query { task(id: ID!): Int
      @anyAccess(rules: [{ check: "rule", entity: "Task" }, { all: ["any"] }]) }`;
    expect(await site(where, { schema }).cells()).toEqual(['check', 'check', 'check', cell]);
  });

  it('does not say "no" of a mutation that runs though its result is denied', async () => {
    const schema = `type Query { task: Task } type Mutation { add: Task @public }
      type Task @customAccess(check: "rule", entity: "Task") { id: ID }`;
    const { cells } = site(EDIT, { schema });
    expect(await cells()).toEqual(['no', 'no', 'some rows', 'yes']);
    expect(await cells('Mutation.add')).toEqual(['check', 'check', 'some rows', 'yes']);
  });

  it('says "check" where a function stands beside a condition', async () => {
    const schema = SCHEMA.replace(' }', ' @customAccess(check: "opaque") }');
    expect(await site(EDIT, { schema }).cells()).toEqual(['no', 'no', 'check', 'check']);
  });

  it('hides a row as open only if its condition is true for every role', async () => {
    expect((await site('() => true').json('matrix', '--hide-open')).fields).toEqual({});
    expect((await site(EDIT).json('matrix', '--hide-open')).fields).toHaveProperty(['Query.task']);
  });
});

describe('explain', () => {
  it('prints the condition for the role', async () => {
    expect(
      (await site(EDIT).run('explain', 'Query.task', '--role', 'writer')).out.split('\n'),
    ).toEqual([
      'Query.task for authenticated + writer: allowed for some rows',
      '',
      '@customAccess(check: "rule", entity: "Task"): met by some rows',
      expect.stringContaining('  on Query.task, at '),
      '  condition: authorId is the caller and not locked',
      '',
    ]);
  });

  it.each([
    ['true', 'every row'],
    [
      `{ locked: { not: true }, title: 'the caller' }`,
      'locked is not true and title is "the caller"',
    ],
    [
      `{ id: { notIn: [1, 2] }, OR: [{ locked: true }, { due: { isNull: true } }] }`,
      'id is none of [1, 2] and (locked or due is null)',
    ],
    [
      `{ due: { lt: new Date(), gt: new Date(0) } }`,
      'due is before now and due is after 1970-01-01T00:00:00.000Z',
    ],
    [`{ NOT: { id: { gte: 3 } } }`, 'not (id is at least 3)'],
    [
      `{ parent: { is: true }, parts: { none: { locked: true } } }`,
      'parent exists and none of parts matches (locked)',
    ],
  ])('words %s', async (condition, words) => {
    const { rules } = await site(`() => (${condition})`).json('explain', 'Query.task');
    expect(rules[0].condition).toBe(words);
  });

  it('words the time that a where is given', async () => {
    const { json } = site('({ now }) => ({ due: { gte: now } })');
    const { rules } = await json('explain', 'Query.task');
    expect(rules[0].condition).toBe('due is no earlier than now');
  });

  it('says why it shows no condition', async () => {
    const { out } = await site('({ context }) => true').run('explain', 'Query.task');
    expect(out).toContain("The condition is not shown, because it needs the request's context.\n");
  });
});

describe('diff', () => {
  const MORE = `({ account }) => ({ OR: [{ authorId: account.id }, { HAS: 'more', locked: false }] })`;
  const UNSEEN = `({ account }) => ({ OR: [{ authorId: account.attributes.boss }, { HAS: 'more' }] })`;
  const SWAP = `({ account }) => ({ locked: account.hasPermission('more') })`;
  const RECENT = `({ now }) => ({ OR: [{ HAS: 'more', locked: false }, { due: { gt: now - 5 } }] })`;
  const MOVING = `((tick) => () => ({ due: { lt: tick++ } }))(0)`;

  it.each([
    ['some rows to yes', EDIT, 'own', 'any', 'gain,writer,Query.task,some rows,yes'],
    ['a wider condition', MORE, '', 'more', 'gain,writer,Query.task,some rows,some rows'],
    ['a narrower condition', MORE, 'more', '', 'loss,writer,Query.task,some rows,some rows'],
    ['other rows', SWAP, 'more', '', 'gain,writer,Query.task,some rows,some rows'],
    ['a grant to an unknown condition', UNSEEN, '', 'more', 'gain,writer,Query.task,check,check'],
    ['a revocation from one', UNSEEN, 'more', '', 'gain,writer,Query.task,check,check'],
    ['any other grant beside one', UNSEEN, '', 'own', 'gain,writer,Query.task,check,check'],
    ['an unknown condition with the same grants', UNSEEN, 'own', 'own', undefined],
    ['a bound that moves by itself', MOVING, '', 'own', undefined],
    ['a grant that changes nothing', MORE, '', 'own', undefined],
    [
      'a narrower one with a time',
      RECENT,
      'more',
      '',
      'loss,writer,Query.task,some rows,some rows',
    ],
  ])('judges %s', async (_name, where, base, head, row) => {
    const { code, out } = await site(where, { base, head }).diff(
      '--fail-on-gain',
      '--format',
      'csv',
    );
    expect(out.split('\r\n').slice(1, -1)).toEqual(row ? [row] : []);
    expect(code).toBe(row?.startsWith('gain') ? 1 : 0);
  });

  it.each([
    ['rule', 'opaque', 'gain,writer,Query.task,some rows,check'],
    ['opaque', 'rule', 'gain,writer,Query.task,check,some rows'],
    ['unlocked', 'rule', 'loss,writer,Query.task,some rows,some rows'],
  ])('judges the check %s replaced by %s', async (before, after, row) => {
    const [baseSchema, schema] = [before, after].map((name) => SCHEMA.replace('rule', name));
    const { diff } = site(EDIT, { schema, baseSchema });
    expect((await diff('--role', 'writer', '--format', 'csv')).out).toContain(row);
  });
});

it.each([
  [EDIT, ['no', 'no', 'some rows', 'yes']],
  [`async ${EDIT}`, ['check', 'check', 'check', 'check']],
  [`async ({ load }) => load('Task', 1)`, ['check', 'check', 'check', 'check']],
])("gives the tester's matrix at once for %s", async (where, cells) => {
  const access = await (await import(`${site(where).root}/access.mjs`)).default();
  const { matrix } = createTester(buildSchema(`${accessTypeDefs}\n${SCHEMA}`), access);
  expect(Object.values(matrix()['Query.task'])).toEqual(cells);
});
