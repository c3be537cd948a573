import { expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { startExample } from '../fixtures/startExample.js';

it('serves notes over REST to just those who get them over GraphQL', async () => {
  const { url, ask, tokens } = await startExample();
  async function get(id, token) {
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const response = await fetch(new URL(`/tasks/${id}/notes`, url), { headers });
    return [response.status, await response.json()];
  }
  expect(await get(1, tokens.developer)).toEqual([200, { notes: 'Only after midnight.' }]);
  // The developer may read the project's notes, but may not see this restricted task.
  const denied = [403, { error: 'Access to Task.notes is denied.' }];
  expect(await get(4, tokens.developer)).toEqual(denied);
  for (const missing of [99, '01', '9'.repeat(30)])
    expect(await get(missing, tokens.admin)).toEqual(denied);
  expect([(await get(1))[0], (await get(1, 'forged'))[0]]).toEqual([401, 401]);

  for (const [name, token] of Object.entries(tokens)) {
    for (const id of [1, 2, 3, 4, 5, 6]) {
      const { data, errors } = await ask(`{ task(id: ${id}) { notes } }`, token);
      expect([name, id, await get(id, token)]).toEqual([
        name,
        id,
        errors ? denied : [200, data.task],
      ]);
    }
  }
});

it('reminds only those who may see a bug', async () => {
  expect((await startExample()).output.match(/^Remind .*/gm)).toEqual([
    'Remind reader, second-reader, developer, editor, moderator, admin of task 1.',
    'Remind owner, editor, moderator, admin of task 3.',
    'Remind moderator, admin of task 4.',
  ]);
});

it('tells an administrator why, for any account', async () => {
  const { ask, tokens } = await startExample();
  const why = (account, id) =>
    ask(`{ whyRename(account: "${account}", taskId: ${id}) }`, tokens.admin);
  expect((await why('developer', 1)).data.whyRename[0]).toContain('is open to user developer');
  expect((await why('read-only', 3)).data.whyRename[0]).toContain('onlyPermissions leave out');
  expect((await why('constructor', 1)).errors).toEqual([
    'There is no account "constructor". whyRename',
  ]);
});

it('passes coverage with a baseline that accepts nothing', async () => {
  const { code, out } = await fieldgate(
    process.cwd(),
    ...['coverage', '--json', '--access', 'examples/access.ts'],
    ...['--baseline', 'examples/coverage.yml', '--schema', 'examples/schema.graphql'],
    ...['schema/admin.graphql', 'schema/permissions.graphql'],
  );
  expect([code, JSON.parse(out)]).toMatchObject([
    0,
    {
      findings: [],
      outdated: [],
      accepted: [],
    },
  ]);
});
