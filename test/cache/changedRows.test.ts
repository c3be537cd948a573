// A resolver may change a row that it was handed, and write nothing.
import { describe, expect, it } from 'vitest';
import { setup, table, user } from '../fixtures/setup.js';
import { member, tenants } from '../fixtures/tenants.js';

const sdl = `
  type Query { preview: Post @public, post(id: ID = 1): Post @public }
  type Mutation { preview: Post @public }
  type Post @customAccess(check: "visible", entity: "Post") { id: ID }`;

const NOON = new Date('2020-01-01T12:00Z');

/** Each is a check, and a change to a draft that would satisfy it. */
const CASES = {
  'a function': [({ entity }) => entity.published, (post) => (post.published = true)],
  'an async function': [async ({ entity }) => entity.published, (post) => (post.published = true)],
  'a function that loads the row itself': [
    async ({ load }) => (await load('Post', 1)).published,
    (post) => (post.published = true),
  ],
  'a function of a nested value': [
    ({ entity }) => entity.settings.readers.includes('*'),
    (post) => post.settings.readers.push('*'),
  ],
  'a function of a Set': [({ entity }) => entity.flags.has('on'), (post) => post.flags.add('on')],
  'a function of a property that is deleted': [
    ({ entity }) => !('embargo' in entity),
    (post) => delete post.embargo,
  ],
  'a function of a property that is not enumerable': [
    ({ entity }) => entity.isOpen === true,
    (post) => Object.defineProperty(post, 'isOpen', { value: true }),
  ],
  'a condition': [{ where: () => ({ published: true }) }, (post) => (post.published = true)],
  'a condition on a date': [
    { where: () => ({ embargo: { lt: NOON } }) },
    (post) => post.embargo.setTime(0),
  ],
};

class Model {
  #published = false;
  id = 1;
  get published() {
    return this.#published;
  }
  publish() {
    this.#published = true;
  }
}

async function start(visible, preview, more) {
  const draft = () => ({
    id: 1,
    published: false,
    embargo: new Date('2999-01-01'),
    settings: { readers: [] },
    ...more?.(),
  });
  let loads = 0;
  const server = await setup({
    sdl,
    rootValue: {
      preview: async (_args, context, info) => preview(await server.access.scope(context, info)),
      post: ({ id }) => ({ id }),
    },
    entities: {
      Post: {
        load: async () => (loads++, [draft()]),
        properties: { id: 'integer', published: 'boolean', embargo: 'date' },
        maxAge: 300,
      },
    },
    checks: { visible },
  });
  return { ...server, loads: () => loads };
}

const HIDDEN = { data: { post: null }, errors: ['FORBIDDEN post'] };
const [editor, reader] = [user('editor'), user('reader')];
const changing = (change) => async (scope) => {
  const post = await scope.load('Post', 1);
  change(post);
  return post;
};

describe.each(Object.entries(CASES))('under %s,', (name, [visible, change]) => {
  const more = name.includes('Set') ? () => ({ flags: new Set() }) : undefined;

  it.each(['query', 'mutation'])(
    'a preview in a %s shows the draft to nobody else',
    async (kind) => {
      const { run } = await start(visible, changing(change), more);
      await run(`${kind} { preview { id } }`, editor);
      expect(await run('{ post { id } }', reader)).toEqual(HIDDEN);
    },
  );

  it('nor does one that asks can about the row that it has changed', async () => {
    const preview = async (scope) => {
      await changing(change)(scope);
      await scope.can('Post', {}, 1);
    };
    const { run } = await start(visible, preview, more);
    await run('{ preview { id } }', editor);
    expect(await run('{ post { id } }', reader)).toEqual(HIDDEN);
  });

  it('nor does one that changes the row while it is being judged', async () => {
    const preview = (scope) => Promise.all([changing(change)(scope), scope.can('Post', {}, 1)]);
    const { run } = await start(visible, async (scope) => (await preview(scope))[0], more);
    await run('{ preview { id } }', editor);
    expect(await run('{ post { id } }', reader)).toEqual(HIDDEN);
  });
});

describe('a row that a resolver has loaded', () => {
  const published = ({ entity }) => entity.published;

  it('leaves no allow behind if it is changed, judged and changed back', async () => {
    const { run } = await start(published, async (scope) => {
      const post = Object.assign(await scope.load('Post', 1), { published: true });
      await scope.can('Post', {}, 1);
      post.published = false;
    });
    await run('{ preview { id } }', editor);
    expect(await run('{ post { id } }', reader)).toEqual(HIDDEN);
  });

  it('leaves no allow behind if its private state is changed', async () => {
    const { access, run } = await setup({
      sdl,
      rootValue: {
        preview: async (_args, context, info) =>
          changing((post) => post.publish())(await access.scope(context, info)),
        post: ({ id }) => ({ id }),
      },
      entities: { Post: { load: () => [new Model()], maxAge: 300 } },
      checks: { visible: published },
    });
    await run('{ preview { id } }', editor);
    expect(await run('{ post { id } }', reader)).toEqual(HIDDEN);
  });

  it.each(['a function', 'a condition'])('leaves no denial behind under %s', async (name) => {
    const hide = changing((post) => (post.published = false));
    const { run } = await start(CASES[name][0], hide, () => ({ published: true }));
    await run('{ preview { id } }', editor);
    expect(await run('{ post { id } }', reader)).toEqual({ data: { post: { id: '1' } } });
  });

  it.each(['a function', 'a condition'])(
    'is cached under %s if it is left as it is',
    async (name) => {
      const { run, loads } = await start(CASES[name][0], (scope) => scope.load('Post', 1));
      await run('{ preview { id } }', editor);
      expect([await run('{ post { id } }', reader), loads()]).toEqual([HIDDEN, 1]);
    },
  );

  it('leaves no allow behind for the rows whose check loads it', async () => {
    const [posts, blogs] = [table([{ id: 1, blogId: 7 }]), table([{ id: 7, isOpen: false }])];
    const { access, run } = await setup({
      sdl,
      rootValue: {
        async preview(_args, context, info) {
          (await (await access.scope(context, info)).load('Blog', 7)).isOpen = true;
          return { id: 1 };
        },
        post: ({ id }) => ({ id }),
      },
      entities: { Post: posts.entity, Blog: blogs.entity },
      checks: { visible: async ({ entity, load }) => (await load('Blog', entity.blogId)).isOpen },
    });
    await run('{ preview { id } }', editor);
    expect(await run('{ post { id } }', reader)).toEqual(HIDDEN);
  });

  it.each([
    ['Task', 3, { projectId: 1 }],
    ['Project', 3, { orgId: 1 }],
  ])('stays in its group if it is a %s whose key is changed', async (type, id, change) => {
    const { access, run, seen } = await tenants({
      sdl: 'extend type Query { preview: Task @public }',
      resolvers: {
        Query: {
          async preview(_root, _args, context, info) {
            Object.assign(await (await access.scope(context, info)).load(type, id), change);
            return { id: 3 };
          },
        },
      },
    });
    await run('{ preview { id } }', member('org 1 auditor'));
    expect(await seen(member('org 1 auditor'))).toEqual([1, 2]);
  });
});
