import { expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';

const FILES = {
  'schema.graphql': `type Query { a: Int @public }
type Mutation { close(id: ID!): Int @customAccess(check: "own", entity: "Task") }
type Task @customAccess(check: "own", entity: "Task") { id: ID }`,
  'access.mjs': `import { createAccess } from 'fieldgate';
export const access = () => createAccess({
  entities: { Task: { load: () => [{ id: 1, authorId: 7 }], properties: { id: 'integer', authorId: 'integer' } } },
  checks: { own: { where: ({ account }) => ({ authorId: account.id }) } },
});`,
};
const why = async (...args) =>
  fieldgate(
    await folder(FILES),
    'why',
    ...args,
    '--schema',
    '@schema.graphql',
    '--access',
    '@access.mjs',
  );
const as = (id) => ['--user', JSON.stringify({ id, roles: [] })];

it('prints the text of a why', async () => {
  expect(await why('Mutation.close', ...as(8), '--args', '{"id":1}')).toEqual({
    code: 0,
    err: '',
    out: [
      'Mutation.close is denied to user 8: authorId is 7 in Task 1, and the caller is user 8.',
      'no   @customAccess(check: "own", entity: "Task") on Mutation.close (schema.graphql:2:37)',
      'no     authorId is 7 in Task 1, and the caller is user 8\n',
    ].join('\n'),
  });
});

it('prints its parts as JSON', async () => {
  const { out } = await why('Task', ...as(7), '--id', '1', '--json');
  expect(JSON.parse(out)).toMatchObject({
    allowed: true,
    parts: [{ kind: 'rule', allowed: true }],
  });
});

it.each([
  [['Task', '--id', '1'], 'Give --user'],
  [['Task', '--user', '{id: 1}'], '--user is not JSON'],
  [['Task', '--user', '{"id":1,"role":[]}'], 'Did you mean "roles"?'],
  [['Tsk', ...as(1)], 'Did you mean "Task"?'],
  [['Task', ...as(1)], 'the answer needs an "id"'],
  [['Mutation.close', ...as(1), '--args', '{"di":1}'], 'the argument "di" does not exist'],
])('refuses %j', async (args, message) => {
  expect(await why(...args)).toEqual({ code: 2, out: '', err: expect.stringContaining(message) });
});
