// The id in a tag is read by the type that its entity declares.
import { AccessResult } from 'fieldgate';
import { redisInvalidation } from 'fieldgate/redis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { hasRedis, startRedis } from '../fixtures/redis.js';
import { setup } from '../fixtures/setup.js';
import { eventually } from '../redis/startEngine.js';

const LOWER = '0f8fad5b-d9cb-469f-a165-70867728950e';
const UPPER = LOWER.toUpperCase();
const MIXED = UPPER.slice(0, 18) + LOWER.slice(18);

/** The type, the id as it is stored, and the id as it is invalidated. */
const SPELLINGS = [
  ['uuid', LOWER, UPPER],
  ['uuid', LOWER, MIXED],
  ['uuid', UPPER, LOWER],
  ['uuid', UPPER, MIXED],
  ['integer', '7', '007'],
  ['integer', '0', '-0'],
  ['integer', '9007199254740993', '09007199254740993'],
];

const FIELDS = ['byFunction', 'byCondition', 'byTags', 'byAddedTag'];

/** Each field is allowed while the post is open, and knows it by its tag in another way. */
async function start(type, post, options) {
  const server = await setup({
    sdl: `type Query {
        byFunction(id: ID = "${post.key}"): Int @customAccess(check: "open", entity: "Post")
        byCondition(id: ID = "${post.key}"): Int @customAccess(check: "where", entity: "Post")
        byTags(id: ID = 1): Int @customAccess(check: "open", entity: "Comment")
        byAddedTag: Int @customAccess(check: "tagged")
      }
      type Mutation { touch(id: ID!): Int @public @invalidates(entity: "Post") }`,
    entities: {
      Post: {
        load: (ids) => (ids.includes(post.key) ? [{ ...post }] : []),
        id: 'key',
        properties: { key: type, open: 'boolean' },
        maxAge: 300,
      },
      Comment: {
        load: () => [{ id: 1, open: post.open }],
        tags: () => [`Post:${post.key}`],
        maxAge: 300,
      },
    },
    checks: {
      open: ({ entity }) => entity.open,
      where: { where: () => ({ open: true }) },
      tagged: () =>
        AccessResult.allowedIf(post.open)
          .addCacheTags([`Post:${post.key}`])
          .setCacheMaxAge(300),
    },
    ...options,
  });
  onTestFinished(() => server.access.close());
  async function allowed() {
    const { errors = [] } = await server.run(`{ ${FIELDS.join(' ')} }`);
    return FIELDS.filter((field) => !errors.includes(`UNAUTHENTICATED ${field}`));
  }
  /** Leaves the post shut, and each field's allow in the cache. */
  const shutUnseen = () =>
    eventually(async () => {
      post.open = true;
      await server.access.invalidate([`Post:${post.key}`]);
      await allowed();
      post.open = false;
      expect(await allowed()).toEqual(FIELDS);
    });
  return { ...server, allowed, shutUnseen };
}

describe.each(SPELLINGS)('the %s %s is invalidated as %s', (type, key, spelt) => {
  it('by access.invalidate', async () => {
    const { access, allowed, shutUnseen } = await start(type, { key });
    await shutUnseen();
    await access.invalidate([`Post:${spelt}`]);
    expect(await allowed()).toEqual([]);
  });

  it('by @invalidates', async () => {
    const { run, allowed, shutUnseen } = await start(type, { key });
    await shutUnseen();
    await run(`mutation { touch(id: "${spelt}") }`);
    expect(await allowed()).toEqual([]);
  });

  it.skipIf(!hasRedis)('through Redis, by an engine that does not know the entity', async () => {
    const { url } = await startRedis();
    const connect = () => ({ invalidation: redisInvalidation({ url, timeout: 1000 }) });
    const { allowed, shutUnseen } = await start(type, { key }, connect());
    const { access } = await setup({ sdl: 'type Query', ...connect() });
    onTestFinished(() => access.close());
    await shutUnseen();
    await eventually(() => access.invalidate([`Post:${spelt}`]));
    expect(await allowed()).toEqual([]);
  });
});

it.each([
  ['string', 'abc', 'Post:ABC'],
  ['string', '7', 'Post:007'],
  ['integer', '7', 'Post:70'],
  ['integer', '7', 'Comment:007'],
  ['integer', '9007199254740993', 'Post:9007199254740992'],
])('the %s %s is not invalidated by %s', async (type, key, tag) => {
  const { access, allowed, shutUnseen } = await start(type, { key });
  await shutUnseen();
  await access.invalidate([tag]);
  expect(await allowed()).toEqual(FIELDS);
});
