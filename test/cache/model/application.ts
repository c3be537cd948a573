import { redisInvalidation } from 'fieldgate/redis';
import { createAccess, protectSchema } from 'fieldgate';
import { graphql } from 'graphql';
import { buildTestSchema } from '../../support/setup.js';

export const DOC_IDS = ['1', '2', '3'];
/** `Note` rows are written without invalidation, so only this ends their decisions. */
export const NOTE_MAX_AGE = 10;

/** The rule in plain terms, for the evaluator. `view` below says the same through the engine. */
export function evaluate(user, { doc, team, note, editorsSeeAll }) {
  if (!doc) return false;
  if (doc.isPublic) return true;
  if (editorsSeeAll && user.roles.includes('editor')) return true;
  if (doc.owner === user.id) return true;
  return team?.member === user.id && !note?.isLocked;
}

/** One process of an application that declares nothing. `world` has its rows, and its delays. */
export async function startApplication(world, redis) {
  const editor = { id: 'editor', permissions: [] };
  const entity = (type, maxAge) => ({ load: (ids) => world.load(type, ids), maxAge });
  const access = await createAccess({
    permissions: { 'see all': 'See all' },
    roles: [editor],
    entities: {
      Doc: entity('Doc', 3600),
      Team: entity('Team', 3600),
      Note: entity('Note', NOTE_MAX_AGE),
    },
    checks: {
      async view({ account, entity, load }) {
        if (entity.isPublic) return true;
        await world.pause();
        if (account.hasPermission('see all')) return true;
        if (entity.owner === account.id) return true;
        const team = await load('Team', entity.teamId);
        return team?.member === account.id && !(await load('Note', 'lock'))?.isLocked;
      },
    },
    invalidation: redis && redisInvalidation(redis),
  });
  const sdl =
    'type Query { docs: [Doc] } type Doc @customAccess(check: "view", entity: "Doc") { id: ID }';
  const resolvers = { Query: { docs: () => DOC_IDS.map((id) => ({ id })) } };
  const schema = protectSchema(buildTestSchema(access, sdl, resolvers), access, {
    account: (user) => user,
  });
  return {
    async read(user) {
      const { data, errors = [] } = await graphql({
        schema,
        source: '{ docs { id } }',
        contextValue: user,
      });
      const fault = errors.find(({ extensions }) => extensions.code !== 'FORBIDDEN');
      if (fault) throw fault;
      return data.docs.map(Boolean);
    },
    invalidate: (tags) => access.invalidate(tags),
    setPolicy(editorsSeeAll) {
      editor.permissions = editorsSeeAll ? ['see all'] : [];
      return access.reload();
    },
    setTime: async (time) => void (Date.now = () => time),
    stats: async () => access.stats(),
    close: () => access.close(),
  };
}
