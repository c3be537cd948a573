import { join } from 'node:path';
import { createTester } from 'fieldgate/testing';
import { SignJWT } from 'jose';
import { expect, it, onTestFinished, vi } from 'vitest';
import { blocksOf, expectPrintedResults, unpack } from '../fixtures/page.js';
import { brief } from '../fixtures/setup.js';

const PAGE = 'docs/groups.md';
const SECRET = 'the secret that signs the tokens of this test';

async function tracker(edit) {
  vi.stubEnv('JWT_SECRET', SECRET);
  const root = unpack(PAGE, edit);
  const part = (name) => import(join(root, `${name}.ts`));
  const [{ yoga, schema }, { access }, { db }] = [
    await part('server'),
    await part('access'),
    await part('db'),
  ];
  onTestFinished(() => (vi.unstubAllEnvs(), db.$client.close()));
  async function ask(query, headers) {
    const response = await yoga.fetch('http://localhost/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query }),
    });
    return brief(await response.json());
  }
  const tester = createTester(schema, access, { limits: { questions: 2 } });
  const run = async (user, query) => brief(await tester.run({ roles: [], ...user }, query));
  return { yoga, access, sql: (text) => db.$client.exec(text), ask, run };
}

const member = (type, id, ...roles) => ({ type, id, roles });

it('gives the results that it prints, and follows its tables', async () => {
  const { yoga, access, sql, ask } = await tracker();
  await expectPrintedResults(PAGE, yoga);

  const task = async (id) => (await ask(`{ task(id: ${id}) { title } }`, { 'x-user': 'ann' })).data;
  expect([await task(1), await task(4)]).toEqual([{ task: null }, { task: { title: 'Ship' } }]);
  await sql('UPDATE projects SET org_id = 2 WHERE id = 11');
  await access.invalidate(['Project:11']);
  expect(await task(4)).toEqual({ task: null });
  await sql("INSERT INTO memberships VALUES ('ann', 'org', 2, '{}')");
  expect(await task(1)).toEqual({ task: { title: 'Plan' } });
});

it('lets the token that it prints read, and write only without its ceiling', async () => {
  const { ask } = await tracker();
  const claims = JSON.parse(blocksOf(PAGE).find((block) => block.claims).code);
  const bearer = async (payload) => {
    const jwt = new SignJWT(payload).setProtectedHeader({ alg: 'HS256' });
    return { authorization: `Bearer ${await jwt.sign(new TextEncoder().encode(SECRET))}` };
  };
  const rename = 'mutation { renameTask(id: 3, title: "New") { title } }';
  expect(await ask('{ tasks(first: 1) { total } }', await bearer(claims))).toEqual({
    data: { tasks: { total: 3 } },
  });
  expect((await ask(rename, await bearer(claims))).errors).toEqual(['FORBIDDEN renameTask']);
  expect(await ask(rename, await bearer({ ...claims, only: undefined }))).toEqual({
    data: { renameTask: { title: 'New' } },
  });
});

it('has the traps and limits that it names', async () => {
  const { run } = await tracker((code) => code.replace("HAS: 'edit own tasks', ", ''));
  const readOnly = { id: 'ann', memberships: [member('org', 1)], onlyPermissions: ['view tasks'] };
  expect(await run(readOnly, 'mutation { renameTask(id: 2, title: "New") { title } }')).toEqual({
    data: { renameTask: { title: 'New' } },
  });

  const ofBoth = { id: 'x', memberships: [1, 2].map((id) => member('org', id, 'org-owner')) };
  expect(await run(ofBoth, 'mutation { moveTask(id: 3, to: 20) { title } }')).toEqual({
    data: { moveTask: { title: 'Test' } },
  });

  const grantedOn = (id) => `p${id}: grantedOn(entity: "Project", id: ${id})`;
  const stray = { id: 'x', memberships: [member('org', '1', 'unknown', 'project-developer')] };
  expect(await run(stray, `{ permissions { ${[10, 99].map(grantedOn)} } }`)).toEqual({
    data: { permissions: { p10: ['view tasks'], p99: [] } },
  });
  expect((await run(stray, `{ permissions { ${[10, 11, 20].map(grantedOn)} } }`)).errors).toEqual([
    'LIMIT_EXCEEDED permissions.p20',
  ]);
});
