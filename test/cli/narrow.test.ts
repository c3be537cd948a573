import { describe, expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';

const SCHEMA = `type Query {
  version: Int @public
  orders(first: Int, where: Where, all: Boolean @permission(all: ["audit"])): [Order] @permission(all: ["sell"])
  ordersCount: Int @permission(all: ["sell"])
}
interface Node { id: ID }
type Order implements Node { id: ID, total(net: Boolean @permission(all: ["audit"])): Int }
input Where { text: String, margin: Int @permission(all: ["audit"]) }
`;
const POLICY = {
  'app.permissions.yml': 'sell: Sell\naudit: Audit\n',
  'user.role.clerk.yml': 'weight: 2\npermissions: [sell]\n',
};
const under = (name, files) =>
  Object.fromEntries(Object.entries(files).map(([file, text]) => [`${name}/${file}`, text]));
const HEAD = ['--schema', '@head/s.graphql', '--config', '@head'];
const BASE = ['--base-schema', '@base/s.graphql', '--base-config', '@base'];
const site = (head, base) =>
  folder({
    ...under('head', { ...POLICY, 's.graphql': SCHEMA, ...head }),
    ...under('base', { ...POLICY, 's.graphql': SCHEMA, ...base }),
  });
const matrix = (...args) => fieldgate(site(), 'matrix', ...HEAD, ...args);
const diff = (root, ...args) => fieldgate(root, 'diff', ...HEAD, ...BASE, ...args);
const rowsOf = async (...args) =>
  Object.keys(JSON.parse((await matrix(...args, '--json')).out).fields);

describe('matrix', () => {
  it.each([
    ['table', 'Field              clerk\nQuery.ordersCount  yes\n'],
    ['markdown', '| Field | clerk |\n| --- | --- |\n| Query.ordersCount | yes |\n'],
    ['csv', 'Field,clerk\r\nQuery.ordersCount,yes\r\n'],
  ])('narrows the format %s', async (format, out) => {
    const flags = [
      '--role',
      'clerk',
      '--only',
      'Query.version',
      'Query.ordersCount',
      '--hide-open',
    ];
    expect(await matrix(...flags, '--format', format)).toEqual({ code: 0, out, err: '' });
  });

  it('narrows JSON', async () => {
    const { out } = await matrix('--role', 'clerk,anonymous', '--only', 'Order.id', '--json');
    const { roles, fields } = JSON.parse(out);
    expect(roles).toEqual(['anonymous', 'clerk']);
    expect(fields).toEqual({ 'Order.id': { anonymous: 'no', clerk: 'yes' } });
  });

  it.each([
    ['Order', ['Order.id', 'Order.total', 'Order.total(net:)']],
    ['Query.orders', ['Query.orders', 'Query.orders(all:)']],
    ['Query.orders(all:)', ['Query.orders(all:)']],
    ['Where', ['Where.margin']],
    ['Node', ['Order.id', 'Order.total', 'Order.total(net:)']],
    ['Node.id', ['Order.id']],
  ])('takes --only %s', async (name, rows) => {
    expect(await rowsOf('--only', name)).toEqual(rows);
  });

  it('does not call a field open if one role lacks it', async () => {
    const root = site({ 'user.role.anonymous.yml': 'permissions: [sell]\n' });
    const { out } = await fieldgate(root, 'matrix', ...HEAD, '--hide-open', '--role', 'anonymous');
    expect(out).toContain('Query.ordersCount');
    expect(out).not.toContain('Query.version');
  });
});

it.each([
  [['--role', 'clerc'], 'Unknown role "clerc". Did you mean "clerk"?'],
  [['--only', 'Ordr'], 'Unknown type or coordinate "Ordr". Did you mean "Order"?'],
  [['--only', 'Order', 'Query.order'], 'Did you mean "Query.orders"?'],
  [['--only', 'Node.total'], 'Unknown type or coordinate'],
  [['--only', ''], 'Unknown type or coordinate'],
  [['--only', 'Query.orders(first:)'], 'has no rows'],
  [['--only', 'Int'], 'has no rows'],
])('exits with 2 on %j', async (args, message) => {
  const refusal = { code: 2, out: '', err: expect.stringContaining(message) };
  expect(await matrix(...args)).toEqual(refusal);
  expect(await diff(site(), ...args)).toEqual(refusal);
});

describe('diff', () => {
  const adding = (field) => ({ 's.graphql': `${SCHEMA} extend type Query { ${field} }` });

  it('fails only on the gains of the chosen roles and fields, and says which those are', async () => {
    const root = site({ 'user.role.clerk.yml': 'permissions: [sell, audit]\n' });
    expect(await diff(root, '--fail-on-gain', '--role', 'clerk', '--only', 'Order')).toMatchObject({
      code: 1,
      out: `Change  Role   Field              Before  After
gain    clerk  Order.total(net:)  no      yes

1 gain, 0 losses.
Counted only for clerk, in Order.
`,
    });
    expect((await diff(root, '--fail-on-gain', '--role', 'anonymous')).code).toBe(0);
    expect((await diff(root, '--fail-on-gain', '--only', 'Query.version')).code).toBe(0);
    expect((await diff(root, '--only', 'Where', '--format', 'csv')).out).toBe(
      'Change,Role,Field,Before,After\r\ngain,clerk,Where.margin,no,yes\r\n',
    );
  });

  it('knows a role and a field that only the base has', async () => {
    const root = site({}, { ...adding('old: Int @public'), 'user.role.temp.yml': 'weight: 3\n' });
    const { out } = await diff(root, '--role', 'temp', '--only', 'Query.old', '--json');
    expect(JSON.parse(out).losses).toEqual([
      { change: 'loss', role: 'temp', coordinate: 'Query.old', before: 'yes', after: 'absent' },
    ]);
  });

  it('leaves out open fields that come and go, and counts them', async () => {
    const root = site(adding('fresh: Int @public'), adding('old: Int @public'));
    expect((await diff(root, '--hide-open')).out).toBe(
      '0 gains, 0 losses.\nLeft out, on fields that everyone reaches: 3 gains, 3 losses.\n',
    );
    expect(JSON.parse((await diff(root, '--hide-open', '--json')).out)).toMatchObject({
      gains: [],
      losses: [],
      leftOut: { gains: 3, losses: 3 },
    });
  });

  it('shows and fails on a new open field under --fail-on-gain', async () => {
    const root = site(adding('fresh: Int @public'));
    expect(await diff(root, '--hide-open', '--fail-on-gain')).toMatchObject({
      code: 1,
      out: expect.stringMatching(/gain +anonymous +Query.fresh +absent +yes/),
    });
  });

  it('always shows a field that is opened to everyone, or closed', async () => {
    const [open, closed] = [adding('x: Int @public'), adding('x: Int @permission(all: ["sell"])')];
    const opened = site(open, closed);
    expect((await diff(opened, '--hide-open')).out).toMatch(/gain +anonymous +Query.x/);
    expect((await diff(opened, '--hide-open', '--fail-on-gain')).code).toBe(1);
    expect((await diff(site(closed, open), '--hide-open')).out).toMatch(/loss +anonymous +Query.x/);
  });
});
