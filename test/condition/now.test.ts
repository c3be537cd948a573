import { afterEach, expect, it, vi } from 'vitest';
import { writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';
import { holding, setup, table } from '../fixtures/setup.js';
import { typeErrors } from '../fixtures/typeErrors.js';

const START = Date.parse('2030-01-01T00:00Z');

afterEach(() => vi.useRealTimers());

function site(where) {
  const posts = [{ id: 1, at: new Date(START + 1000) }];
  const rule = (n) => `@customAccess(check: "due", entity: "Post", with: { n: ${n} })`;
  return setup({
    sdl: `type Query { a(id: ID!): Int ${rule(1)}, b(id: ID!): Int ${rule(2)} }`,
    resolvers: { Query: { a: () => 1, b: () => 2 } },
    entities: { Post: table(posts, { properties: { id: 'integer', at: 'date' } }).entity },
    checks: { due: { where } },
  });
}

it('gives each where of a query the same time, whatever an earlier one did to it', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: START });
  const seen = [];
  const { run } = await site(({ now }) => {
    seen.push(now.getTime());
    const condition = { at: { lte: new Date(now) } };
    now.setTime(0);
    vi.setSystemTime(Date.now() + 5000);
    return condition;
  });
  const query = '{ a(id: 1) b(id: 1) }';
  expect((await run(query, holding())).data).toEqual({ a: null, b: null });
  expect((await run(query, holding())).data).toEqual({ a: 1, b: 2 });
  expect(seen).toEqual([START, START, START + 10_000, START + 10_000]);
});

it('does not list now among the keys of the input', async () => {
  let seen;
  const { run } = await site((input) => {
    seen = { keys: Object.keys({ ...input }), hasNow: 'now' in input };
    return true;
  });
  await run('{ a(id: 1) }', holding());
  expect(seen).toEqual({ keys: ['account', 'params', 'load', 'vary', 'context'], hasNow: true });
});

it('types now for an inline where, and asks no input that is built by hand for it', () => {
  const root = scratch();
  writeFiles(root, {
    'app.ts': `import { createAccess, type WhereCheck, type WhereInput, type WhereRunInput } from 'fieldgate';
      declare const parts: Pick<WhereInput, 'account' | 'load' | 'vary'>;
      const input: WhereInput = { ...parts, params: {}, context: {} };
      const plain: WhereCheck<{}, boolean> = { where: ({ account }) => !account.isAnonymous };
      void plain.where(input);
      const named = ({ now }: WhereRunInput) => ({ at: { lt: now } });
      void createAccess({
        entities: { Post: { load: () => [{ id: 1, at: new Date() }], properties: { at: 'date' } } },
        checks: {
          plain,
          named: { where: named },
          inline: { where: ({ now }) => ({ at: { lt: new Date(now.getTime() - 1) } }) },
        },
      });
      // @ts-expect-error
      void input.now;`,
  });
  expect(typeErrors(root)).toEqual([]);
}, 60_000);
