import SchemaBuilder from '@pothos/core';
import { protectSchema } from 'fieldgate';
import { graphql } from 'graphql';
import { expect, it } from 'vitest';
import { brief, createTestAccess, table, user } from '../../fixtures/setup.js';

const OWN = { check: 'own', entity: 'Post' };

function build(directive) {
  const has = (name, args = {}) => ({ extensions: directive(name, args) });
  const builder = new SchemaBuilder({});
  const Order = builder.enumType('Order', {
    values: { NAME: { value: 0 }, PAY: { value: 1, ...has('permission', { all: ['secret'] }) } },
  });
  const Level = builder.enumType('Level', { values: ['LOW'], ...has('authenticated') });
  builder.scalarType('Pin', {
    serialize: Number,
    ...has('requiresScopes', { scopes: [['pins']] }),
  });
  builder.queryType({
    fields(t) {
      const field = (options) => t.int({ resolve: () => 1, ...options });
      return {
        any: field(
          has('anyAccess', { rules: [{ all: ['read'] }, { check: 'is', with: { id: 'ann' } }] }),
        ),
        slug: field({
          args: { slug: t.arg.string() },
          ...has('customAccess', { ...OWN, idFrom: 'slug' }),
        }),
        under: field({
          args: { id: t.arg.id() },
          ...has('customAccess', { ...OWN, optional: true }),
        }),
        ruled: field(has('policy', { policies: [['is']] })),
        sort: field({ args: { by: t.arg({ type: Order }) } }),
        order: t.field({ type: Order, resolve: () => 1 }),
        level: t.field({ type: Level, resolve: () => 'LOW' }),
        pin: t.field({ type: 'Pin', resolve: () => 1 }),
      };
    },
  });
  return builder.toSchema();
}

it.each([
  ['by name', (name, args) => ({ directives: { [name]: args } })],
  ['as a list', (name, args) => ({ directives: [{ name, args }] })],
])('reads each form of rule from a Pothos schema, given %s', async (_how, directive) => {
  const posts = table([{ id: 1, owner: 'ann' }], { idFrom: { slug: ({ slug }) => slug.length } });
  const { access } = await createTestAccess({
    entities: { Post: posts.entity },
    checks: {
      own: ({ account, entity }) => entity.owner === account.id,
      is: ({ account, params }) => account.id === (params.id ?? 'bo'),
    },
    rules: { 'Query.*': { _access: 'TRUE' } },
  });
  const schema = protectSchema(build(directive), access, {
    account: ({ user }) => user,
    standardDirectives: 'enforce',
  });
  const source = `{
    any slug(slug: "a") top: under under(id: 1) ruled name: sort(by: NAME) pay: sort(by: PAY) order level pin
  }`;
  const shownTo = async (user) => {
    const { data } = brief(await graphql({ schema, source, contextValue: { user } }));
    return Object.keys(data)
      .filter((key) => data[key] !== null)
      .join(' ');
  };
  expect(await shownTo(null)).toBe('top name');
  expect(await shownTo(user('ann'))).toBe('any slug top under name level');
  expect(await shownTo({ ...user('bo', 'secret'), scopes: ['pins'] })).toBe(
    'top ruled name pay order level pin',
  );
});
