import { expect, it } from 'vitest';
import { holding, setup, table, user } from '../../fixtures/setup.js';

/** What `can` answers, and what the operation depends on afterwards. */
async function ask(options, caller, ...question) {
  let asked;
  const probe = async (_root, _args, context, info) => {
    const scope = await server.access.scope(context, info);
    asked = { answer: await scope.can(...question), operation: scope.cacheability };
  };
  const server = await setup({
    ...options,
    sdl: `extend type Query { probe: Int @public } ${options.sdl}`,
    resolvers: { Query: { probe } },
  });
  await server.run('{ probe }', caller);
  return asked;
}

it("says that an answer varies by permissions if only the field's result has a rule", async () => {
  const sdl = 'type Query { note: Note } type Note @permission(all: ["read"]) { id: ID }';
  const { answer } = await ask({ sdl }, holding('read'), 'Query.note');
  expect([answer.state, answer.cacheContexts]).toEqual(['allowed', ['user.permissions']]);
});

it.each([1, 404])('has the operation depend on the object %i that a question loads', async (id) => {
  const options = {
    sdl: `type Query { task: Task }
      type Task @customAccess(check: "own", entity: "Project", idField: "projectId") { id: ID }`,
    entities: {
      Task: table([{ id: 1, projectId: 5 }], { maxAge: 0 }).entity,
      Project: table([{ id: 5, owner: 'ann' }]).entity,
    },
    checks: { own: ({ account, entity }) => entity.owner === account.id },
  };
  const { answer, operation } = await ask(options, user('ann'), 'Task', {}, id);
  expect(answer.isAllowed()).toBe(id === 1);
  expect(operation.cacheTags).toContain(`Task:${id}`);
  expect(operation.maxAge).toBe(0);
});
