import { expect, it } from 'vitest';
import { setup } from '../fixtures/setup.js';

const load = () => [];
const entities = {
  Doc: {
    load,
    properties: { id: 'integer' },
    relations: { links: { entity: 'Link', foreignKey: 'docId', load } },
    in: 'links',
  },
  Link: {
    load,
    properties: { docId: 'integer', teamId: 'integer' },
    relations: { team: { entity: 'Team', key: 'teamId' } },
    in: 'team',
    addPermission: 'write',
  },
  Team: { load, properties: { id: 'integer' }, group: 'team' },
};

it.each([
  ['', ['unjudged-link']],
  ['@permission(all: ["write"], entity: "Doc", idArg: "docId")', []],
])('notices a join row that could draw any row into a group, beside %j', async (rule, codes) => {
  const { access } = await setup({
    sdl: `type Query { a: Int @public }
      type Mutation { put(docId: ID!, teamId: ID!): Int @permission(all: ["write"], entity: "Link", creates: ".") ${rule} }`,
    entities,
  });
  expect(access.notices.map(({ code }) => code)).toEqual(codes);
});
