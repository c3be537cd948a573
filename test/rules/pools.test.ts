import { expect, it } from 'vitest';
import { setup, table, user } from '../fixtures/setup.js';

it("does not let a row pass for what another entity's finder of the same name found", async () => {
  const entity = (found) =>
    table(
      [
        { id: 'mine', owner: 'ann' },
        { id: 'other', owner: 'bo' },
      ],
      { idFrom: { slugs: () => found } },
    ).entity;
  const { run } = await setup({
    sdl: `type Query { ok: Int @public } type Mutation {
      remove(slugs: [String!]!): Boolean @anyAccess(rules: [
        { check: "own", entity: "Project", idFrom: "slugs" }
        { check: "own", entity: "Org", idFrom: "slugs" }
      ])
    }`,
    resolvers: { Mutation: { remove: () => true } },
    entities: { Project: entity(['mine', 'other']), Org: entity(['other', 'mine']) },
    checks: { own: ({ account, entity }) => entity.owner === account.id },
  });
  expect(await run('mutation { remove(slugs: ["a", "b"]) }', user('ann'))).toEqual({
    data: { remove: null },
    errors: ['FORBIDDEN remove'],
  });
});
