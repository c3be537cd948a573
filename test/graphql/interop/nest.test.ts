import { protectSchema } from 'fieldgate';
import { afterEach, expect, it, vi } from 'vitest';
import { buildTestSchema, createTestAccess } from '../../fixtures/setup.js';

class Base {}
class Posts extends Base {}
class Post {}
const RULE = '@permission(all: ["read"])';

afterEach(() => vi.unstubAllGlobals());

/** The records have the shape that @nestjs/graphql gives them. */
async function noticesOf(classDirectives, options) {
  const all = {
    resolver: [{ target: Posts }, { target: Post }],
    objectType: [{ target: Post }],
    classDirectives,
  };
  vi.stubGlobal('GqlTypeMetadataStorage', { metadataByTargetCollection: { all } });
  const { access } = await createTestAccess({ strict: true, ...options });
  const schema = buildTestSchema(access, 'type Query { a: Int @public }');
  protectSchema(schema, access, { account: () => null });
  return access.notices.map(({ code, message }) => `${code} ${message}`);
}

it.each([Posts, Base])('a rule on the resolver class $name gets a notice', async (target) => {
  expect(await noticesOf([{ target, sdl: RULE }])).toEqual([
    `misplaced-rule @permission on the class "${target.name}" does nothing, because NestJS leaves ` +
      "a resolver class's directives out of the schema. Put it on each method.",
  ]);
});

it('stops start-up under failOnNotices', async () => {
  await expect(noticesOf([{ target: Posts, sdl: RULE }], { failOnNotices: true })).rejects.toThrow(
    '@permission on the class "Posts" does nothing',
  );
});

it.each([
  ['a rule on an object type', [{ target: Post, sdl: RULE }]],
  ["another tool's directive", [{ target: Posts, sdl: '@canonical' }]],
  ['records of another shape', new Map()],
])('is silent about %s', async (_, classDirectives) => {
  expect(await noticesOf(classDirectives)).toEqual([]);
});
