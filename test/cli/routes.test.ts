import { expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';

const SITE = {
  's.graphql': `
    type Query {
      invoice: Invoice @permission(all: ["audit"])
      search(where: Where): [Found] @public
    }
    union Found = Order
    input Where { margin: Int @permission(all: ["audit"]) }
    type Order { again: Order, invoice: Invoice @customAccess(check: "own") }
    type Invoice { total: Int, bank: Bank @permission(all: ["audit"]) }
    type Bank { iban: String }
    type Orphan { name: String }`,
  'app.permissions.yml': 'audit: Audit',
  'user.role.auditor.yml': 'permissions: [audit]',
};
const explain = async (...args) =>
  (await fieldgate(folder(SITE), 'explain', ...args, '--schema', '@s.graphql', '--config', '@'))
    .out;

it.each([
  [['Query.invoice'], []],
  [['Invoice.total', '--role', 'auditor'], ['Route: Query.invoice > Invoice.total']],
  [
    ['Invoice.total'],
    [
      'Route: Query.search > Order.invoice (depends on a check) > Invoice.total',
      'Shortest route: Query.invoice (denied) > Invoice.total',
    ],
  ],
  [['Bank.iban'], ['Route: Query.invoice (denied) > Invoice.bank (denied) > Bank.iban']],
  [['Order'], ['Route: Query.search > Order']],
  [['Where.margin'], ['Route: Query.search(where:) > Where.margin (denied)']],
  [['Orphan.name'], ['No field leads to Orphan.']],
])('shows the route for %j', async (args, expected) => {
  const printed = (await explain(...args)).split('\n');
  expect(printed.filter((line) => /^(Route|Shortest|No field)/.test(line))).toEqual(expected);
});

it('gives the routes in JSON, beside how far they lead', async () => {
  expect(JSON.parse(await explain('Invoice.total', '--json'))).toMatchObject({
    access: 'check',
    route: 'check',
    path: [
      { coordinate: 'Query.search', access: 'yes' },
      { coordinate: 'Order.invoice', access: 'check' },
      { coordinate: 'Invoice.total', access: 'yes' },
    ],
    shortestPath: [
      { coordinate: 'Query.invoice', access: 'no' },
      { coordinate: 'Invoice.total', access: 'yes' },
    ],
  });
});
