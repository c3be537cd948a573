import { expect, it } from 'vitest';
import { setup, user } from '../fixtures/setup.js';

const sdl = 'type Query { post(id: ID!): Int @customAccess(check: "owns", entity: "Post") }';

function postsWith(name, get) {
  class Posts {
    #rows = [{ id: '1', ownerId: 'ann' }];
    load() {
      return this.#rows;
    }
  }
  Object.defineProperty(Posts.prototype, name, { get });
  return { Post: new Posts() };
}

async function expectOwnerOnly(entities, owns) {
  const { run } = await setup({ sdl, rootValue: { post: 1 }, entities, checks: { owns } });
  expect(await run('{ post(id: 1) }', user('ann'))).toEqual({ data: { post: 1 } });
  expect((await run('{ post(id: 1) }', user('bo'))).errors).toEqual(['FORBIDDEN post']);
}

it.each([
  ['properties', () => ['title']],
  ['properties', () => ({ title: { column: 'post_title' } })],
  ['properties', () => null],
  ['relations', () => ({ author: 'users' })],
  ['idFrom', () => (slug) => slug],
  ['group', () => 'blog'],
  ['in', () => () => []],
])("a class's own getter %s is left alone: %s", (name, get) =>
  expectOwnerOnly(postsWith(name, get), ({ account, entity }) => entity.ownerId === account.id),
);

it('a getter can declare the properties of a condition, and its mistake is then reported', async () => {
  const owns = { where: ({ account }) => ({ ownerId: account.id }) };
  await expectOwnerOnly(
    postsWith('properties', () => ({ ownerId: 'string' })),
    owns,
  );
  const entities = postsWith('properties', () => ({ ownerId: 'strng' }));
  await expect(expectOwnerOnly(entities, owns)).rejects.toThrow('Did you mean "string"?');
});
