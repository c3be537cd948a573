import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { graphql } from 'graphql';
import { expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { blocksOf, expectPrintedResults, scratch, unpack } from '../fixtures/page.js';
import { runReadme } from '../fixtures/runReadme.js';
import { typeErrors } from '../fixtures/typeErrors.js';
import { canRunShield } from '../fixtures/shield.js';

const docs = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

it(
  "runs the README's server and commands",
  () => runReadme(scratch(), { isInstalled: false }),
  180_000,
);

it.each([
  'docs/guide.md',
  'docs/from-graphql-shield.md',
  'docs/from-drupal.md',
  'docs/roles.md',
  'docs/trees.md',
])('gives the results that %s prints', async (page) => {
  const { yoga } = await import(join(unpack(page), 'server.ts'));
  await expectPrintedResults(page, yoga);
});

it('fills the page that the page on lists prints, and passes its test of the filter', async () => {
  const root = unpack('docs/lists.md');
  const { yoga } = await import(join(root, 'server.ts'));
  await expectPrintedResults('docs/lists.md', yoga);
  const { checkFilter } = await import(join(root, 'filter.ts'));
  expect(await checkFilter()).toEqual(['2', '3', '4']);
});

it('stores only the writes that the page on writes allows, and answers its questions', async () => {
  const root = unpack('docs/writes.md');
  const { yoga } = await import(join(root, 'server.ts'));
  await expectPrintedResults('docs/writes.md', yoga);
  const { db, tasks } = await import(join(root, 'db.ts'));
  expect(await db.select().from(tasks).orderBy(tasks.id)).toEqual([
    { id: 1, projectId: 11, authorId: 'ann', title: 'Ship', locked: null },
    { id: 2, projectId: 10, authorId: 'ann', title: 'Test', locked: null },
  ]);
  const { toEdit, toMove } = await import(join(root, 'ask.ts'));
  expect([toEdit.state, toMove.state]).toEqual(['allowed', 'neutral']);
  await db.$client.close();
});

it("prints what the command's reference says", async () => {
  const [root, blocks] = [unpack('docs/cli.md'), blocksOf('docs/cli.md')];
  const commands = blocks.filter((block) => block.run);
  expect(commands.length).toBeGreaterThan(0);
  for (const command of commands) {
    const args = command.code
      .trim()
      .split(' ')
      .slice(2)
      .map((arg) => arg.replaceAll("'", '').replace(/^(?=schema.graphql|config|access.ts)/, '@'));
    expect((await fieldgate(root, ...args)).out).toBe(blocks[blocks.indexOf(command) + 1].code);
  }
});

it('runs the route, the job and the why of the page on asking', async () => {
  const root = unpack('docs/asking.md');
  const { text } = await import(join(root, 'why.ts'));
  const { publishRoute } = await import(join(root, 'route.ts'));
  const { toNotify } = await import(join(root, 'job.ts'));
  expect(`${text}\n`).toBe(blocksOf('docs/asking.md').find((b) => b.language === 'text').code);

  const [ann, bo] = ['ann', 'bo'].map((id) => ({ id, roles: [] }));
  const publish = async (user) => (await publishRoute(user, '2')).status;
  expect([await publish(null), await publish(bo)]).toEqual([401, 403]);
  expect(await toNotify([bo, ann], '2')).toEqual([ann]);
  expect(await publish(ann)).toBe(204);
  expect(await toNotify([bo, ann], '2')).toEqual([bo, ann]);
});

it.skipIf(!canRunShield)(
  'finds the looser rule with the comparison that the page on adopting shows',
  async () => {
    const { compared } = await import(join(unpack('docs/adopting.md'), 'compare.ts'));
    const events = [];
    const schema = compared((event) => events.push(event));
    for (const userId of ['ann', 'bo', undefined])
      await graphql({ schema, source: '{ sales }', contextValue: { userId } });
    expect(events).toMatchObject([
      { coordinate: 'Query.sales', accountId: 'bo', direction: 'looser', isCertain: true },
    ]);
  },
);

it('passes the test that the page on testing shows', async () => {
  const { checkRules } = await import(join(unpack('docs/types-and-tests.md'), 'rules.ts'));
  await expect(checkRules()).resolves.toBeUndefined();
});

it('has only examples that compile', () => {
  expect(typeErrors(...docs.map((page) => unpack(page)))).toEqual([]);
});

it.each(['README.md', 'CONTRIBUTING.md', ...docs])('%s links only to files that exist', (page) => {
  const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)];
  expect(links.map(([, to]) => to).filter((to) => !existsSync(join(dirname(page), to)))).toEqual(
    [],
  );
});
