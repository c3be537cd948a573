import assert from 'node:assert/strict';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { parse, subscribe } from 'graphql';
import { accessTypeDefs, createAccess, protectSchema } from '../../dist/esm/index.js';
import { inProject, tenantsInMemory, VIEW_TASKS } from '../tenants.js';

const SDL = `
  type Query { version: Int @public }
  type Subscription { changed: Task }
  type Task ${VIEW_TASKS} { id: ID! }`;

/** One event for `count` subscribers, each a member of 100 projects. Its rows are not cached. */
export default async function subscribers({ isGuarded, count }) {
  const access = await createAccess(tenantsInMemory().options);
  const source = {
    [Symbol.asyncIterator]: () => ({ next: async () => ({ value: { changed: { id: 7 } } }) }),
  };
  const unguarded = makeExecutableSchema({
    typeDefs: [accessTypeDefs, SDL],
    resolvers: { Subscription: { changed: { subscribe: () => source } } },
  });
  const account = ({ user }) => user;
  const schema = isGuarded ? protectSchema(unguarded, access, { account }) : unguarded;
  const document = parse('subscription { changed { id } }');
  const projects = Array.from({ length: 100 }, (_, id) => inProject(id));
  const open = (id, memberships) =>
    subscribe({ schema, document, contextValue: { user: { id, roles: [], memberships } } });
  const streams = await Promise.all(
    Array.from({ length: count }, (_, id) => open(id, [...projects])),
  );
  const run = () => Promise.all(streams.map((stream) => stream.next()));

  for (const { value } of await run()) assert.equal(value.data.changed.id, '7');
  const { value } = await (await open('stranger', [inProject(8)])).next();
  assert.equal(value.data.changed === null, isGuarded, 'The event is not guarded.');
  return { run, before: () => access.invalidate(['Task:7', 'Project:7']) };
}
