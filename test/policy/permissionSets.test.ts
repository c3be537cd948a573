import { expect, it } from 'vitest';
import { setup } from '../fixtures/setup.js';

const SDL = `type Query { a: Int @permission(all: ["read"]) }`;
const rootValue = { a: 1 };

it.each([[['admin', 'write']], [['write', 'admin']]])('makes an admin of %j', async (roles) => {
  const { run } = await setup({ sdl: SDL, rootValue });
  expect(await run('{ a }', { id: 1, roles })).toEqual({ data: { a: 1 } });
});

it('gives no pair of roles the permissions of another pair', async () => {
  const names = Array.from({ length: 24 }, (_, index) => `p${index}`);
  const fields = names.map((name) => `${name}: Int @permission(all: ["${name}"])`);
  const { run } = await setup({
    sdl: `type Query { ${fields.join(' ')} }`,
    rootValue: Object.fromEntries(names.map((name) => [name, 1])),
    permissions: Object.fromEntries(names.map((name) => [name, name])),
    roles: names.map((name) => ({ id: name, permissions: [name] })),
  });
  for (const [index, first] of names.entries()) {
    for (const second of names.slice(index + 1)) {
      const answer = await run(`{ ${first} ${second} }`, { id: 1, roles: [first, second] });
      expect(answer).toEqual({ data: { [first]: 1, [second]: 1 } });
    }
  }
});
