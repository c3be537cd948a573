import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { buildClientSchema, isObjectType } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { createAccess } from '../../dist/esm/index.js';
import { useAccess } from '../../dist/esm/yoga/index.js';
import { post } from './request.js';

const NAMES = Array.from({ length: 20 }, (_, index) => `p${index}`);
const QUERY = `query ($name: String!) {
  viewer { login }
  repository(owner: "a", name: $name) { name owner { ... on User { login } } }
}`;

/** A permission on every tenth field of an object type, but for those that the query selects. */
function rulesOf(schema) {
  const coordinates = Object.values(schema.getTypeMap())
    .filter((type) => isObjectType(type) && !type.name.startsWith('__'))
    .flatMap((type) => Object.keys(type.getFields()).map((field) => `${type.name}.${field}`))
    .filter(
      (each, index) => index % 10 === 0 && !/\.(viewer|login|repository|name|owner)$/.test(each),
    );
  return Object.fromEntries(
    coordinates.map((each, index) => [each, { _permission: NAMES[index % NAMES.length] }]),
  );
}

/** A small query on GitHub's schema under `hideDenied`, from a known or an ever new permission set. */
export default async function hidden({ isNew }) {
  const file = new URL('schema.json', import.meta.resolve('@octokit/graphql-schema'));
  const schema = buildClientSchema(JSON.parse(readFileSync(file)), { assumeValid: true });
  const user = { __typename: 'User', login: 'a' };
  const roots = schema.getQueryType().getFields();
  roots.viewer.resolve = () => user;
  roots.repository.resolve = () => ({ name: 'b', owner: user });
  const rules = rulesOf(schema);
  const access = await createAccess({
    permissions: Object.fromEntries(NAMES.map((name) => [name, name])),
    roles: NAMES.map((id) => ({ id, permissions: [id] })),
    rules,
    ignore: ['mutation-namespace'],
  });
  let set = 0;
  const account = () => ({ id: 'me', roles: NAMES.filter((_name, bit) => set & (1 << bit)) });
  const plugins = [useAccess(access, { account, hideDenied: true, unguarded: 'allow' })];
  const yoga = createYoga({ schema, plugins, logging: false });
  const ask = (query) => post(yoga, {}, JSON.stringify({ query, variables: { name: 'b' } }));

  assert.deepEqual(JSON.parse(await ask(QUERY)), {
    data: { viewer: { login: 'a' }, repository: { name: 'b', owner: { login: 'a' } } },
  });
  const field = Object.keys(rules)
    .find((each) => each.startsWith('User.'))
    .slice('User.'.length);
  const names = JSON.parse(await ask('{ __type(name: "User") { fields { name } } }')).data.__type;
  assert.ok(!names.fields.some(({ name }) => name === field), 'Nothing is hidden.');

  return { yoga, run: () => ((set += Number(isNew)), ask(QUERY)) };
}
