import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { blocksOf, unpack } from '../fixtures/page.js';
import { brief } from '../fixtures/setup.js';

const PAGE = 'docs/recipes.md';

/** Starts one recipe on fresh rows, and expects exactly the answer that the page prints for it. */
async function recipe(name, edit) {
  const root = unpack(PAGE, edit);
  const { yoga } = await import(join(root, `${name}.ts`));
  const { db } = await import(join(root, 'blog.ts'));
  onTestFinished(() => db.$client.close());
  async function send(user, query) {
    const response = await yoga.fetch('http://localhost/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(user && { 'x-user': user }) },
      body: JSON.stringify({ query }),
    });
    return response.json();
  }
  if (!edit) {
    const blocks = blocksOf(PAGE);
    const at = blocks.findIndex(({ file }) => file === `${name}.ts`);
    const [query, printed] = [blocks[at + 1], JSON.parse(blocks[at + 2].code)];
    const result = await send(query.as, query.code);
    expect(brief(result)).toEqual(brief(printed));
    expect(result).toMatchObject(printed);
  }
  const sql = async (text) => (await db.$client.query(text)).rows;
  return {
    ask: async (user, query) => brief(await send(user, query)),
    titles: async () => (await sql('SELECT title FROM posts ORDER BY id')).map((row) => row.title),
    sql,
  };
}

const denied = (field, code = 'FORBIDDEN') => ({
  data: { [field]: null },
  errors: [`${code} ${field}`],
});

it('lets an author edit their own post, and an editor any', async () => {
  const { ask, titles } = await recipe('own');
  const rename = 'mutation { rename(id: 2, title: "Edited") { title } }';
  expect(await ask(null, rename)).toEqual(denied('rename', 'UNAUTHENTICATED'));
  expect(await titles()).toEqual(['Hi', 'Draft']);
  expect(await ask('ed', rename)).toEqual({ data: { rename: { title: 'Edited' } } });
});

it('judges the post that a slug finds', async () => {
  const { ask, titles } = await recipe('slug');
  const rename = 'mutation { rename(slug: "draft", title: "Edited") { id } }';
  expect(await ask('ann', rename)).toEqual(denied('rename'));
  expect(await titles()).toEqual(['Hi', 'Draft']);
  expect(await ask('bo', rename)).toEqual({ data: { rename: { id: 2 } } });
});

it('creates without an id, and updates only what the caller may edit', async () => {
  const { ask, titles } = await recipe('save');
  const save = (args) => `mutation { save(${args}) { id } }`;
  expect(await ask('ann', save('id: 3, title: "Newer"'))).toEqual({ data: { save: { id: 3 } } });
  expect(await ask('bo', save('id: null, title: "Null"'))).toEqual({ data: { save: { id: 4 } } });
  expect(await ask('bo', save('id: 0, title: "Zero"'))).toEqual(denied('save'));
  expect(await ask(null, save('title: "Spam"'))).toEqual(denied('save', 'UNAUTHENTICATED'));
  expect(await titles()).toEqual(['Hello', 'Draft', 'Newer', 'Null']);
});

it('renames nothing if the post gets another author after the guard ran', async () => {
  await recipe('race');
  const { ask, titles } = await recipe('race', (code) =>
    code.replace('const stillAllowed', "await db.update(posts).set({ authorId: 'bo' });\n$&"),
  );
  const rename = 'mutation { rename(id: 1, title: "Late") { title } }';
  expect(await ask('ann', rename)).toEqual(denied('rename', 'CONFLICT'));
  expect(await titles()).toEqual(['Hello', 'Draft']);
  expect(await ask('ed', rename)).toEqual({ data: { rename: { title: 'Late' } } });
});

it('moves a task only inside its organisation', async () => {
  const { ask, sql } = await recipe('move');
  const move = (to) => `mutation { moveTask(id: 1, projectId: ${to}) }`;
  expect(await ask('ann', move(99))).toEqual(denied('moveTask'));
  expect(await ask('bo', move(10))).toEqual(denied('moveTask'));
  expect(await ask('bo', move(20))).toEqual(denied('moveTask'));
  expect(await sql('SELECT * FROM tasks')).toEqual([{ id: 1, projectId: 11 }]);
});

it('lets only an owner of that organisation invite an owner', async () => {
  const { ask, sql } = await recipe('invite');
  const invite = (org, role) => `mutation { invite(orgId: ${org}, email: "e", role: ${role}) }`;
  expect(await ask('ed', invite(1, 'MEMBER'))).toEqual(denied('invite'));
  expect(await ask('bo', invite(2, 'OWNER'))).toEqual({ data: { invite: true } });
  expect(await sql('SELECT "orgId", role FROM invitations ORDER BY id')).toEqual([
    { orgId: 1, role: 'MEMBER' },
    { orgId: 2, role: 'OWNER' },
  ]);
});

it("has the mutation, the button and the list follow the caller's profile", async () => {
  const { ask, sql } = await recipe('review');
  const approve = 'mutation { one: approve(id: 1) two: approve(id: 2) }';
  expect(await ask('ann', approve)).toEqual({
    data: { one: null, two: true },
    errors: ['FORBIDDEN one'],
  });
  const page = '{ posts { canApprove } toReview { id } }';
  expect(await ask('bo', page)).toEqual({
    data: { posts: [{ canApprove: false }, { canApprove: false }], toReview: [] },
  });
  await sql("UPDATE profiles SET reviews = '{1}'");
  expect(await ask('ann', page)).toEqual({
    data: { posts: [{ canApprove: true }, { canApprove: false }], toReview: [{ id: 1 }] },
  });
});

it('lets a token read, and only its user write', async () => {
  const { ask } = await recipe('token');
  expect(await ask('ed-reader', '{ posts { title } }')).toEqual({
    data: { posts: [{ title: 'Hello' }, { title: 'Draft' }] },
  });
  expect(await ask('ed', 'mutation { rename(id: 1, title: "Hi") { title } }')).toEqual({
    data: { rename: { title: 'Hi' } },
  });
});

it('says "not found" of a hidden post, except to its author', async () => {
  const { ask } = await recipe('hidden');
  expect(await ask('bo', '{ post(id: 2) { title } }')).toEqual({
    data: { post: { title: 'Draft' } },
  });
});

it('answers a hidden and a missing post with a plain null under @omitDenied', async () => {
  const { ask } = await recipe('hidden', (code) =>
    code
      .replace('Post @custom', 'Post @omitDenied @custom')
      .replace('type Post @omitDenied', 'type Post'),
  );
  expect(
    await ask('ann', '{ a: post(id: 1) { id } b: post(id: 2) { id } c: post(id: 9) { id } }'),
  ).toEqual({
    data: { a: { id: 1 }, b: null, c: null },
  });
});

it('gives a denial as data', async () => {
  const { ask } = await recipe('union');
  expect(
    await ask('bo', '{ a: post(id: 2) { __typename } b: post(id: 9) { __typename } }'),
  ).toEqual({
    data: { a: { __typename: 'Post' }, b: { __typename: 'Denied' } },
  });
});

it("guards a union's member when the resolver forgets to ask", async () => {
  const { ask } = await recipe('union', (code) => code.replace('!decision.isAllowed()', 'false'));
  expect(await ask('ann', '{ post(id: 2) { ... on Post { title } } }')).toEqual({
    data: null,
    errors: ['FORBIDDEN post'],
  });
});
