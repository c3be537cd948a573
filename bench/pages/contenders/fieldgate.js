import { accessTypeDefs, createAccess } from '../../../dist/esm/index.js';
import { useAccess } from '../../../dist/esm/yoga/index.js';
import { CLIENTS } from '../clients.js';
import { schemaOf, sdl } from '../schemaOf.js';

const RULES = { onRoot: '@public', onType: '@customAccess(check: "own", entity: "Post")' };

const ADAPTERS = {
  async pg() {
    const { toSql } = await import('../../../dist/esm/sql/index.js');
    const options = { dialect: 'postgres', tables: { Post: { table: 'posts' } } };
    return (filter) => toSql(filter, options);
  },
  async prisma() {
    const { toPrisma } = await import('../../../dist/esm/prisma/index.js');
    const models = { Post: {} };
    return (filter) => toPrisma(filter, models);
  },
};

export default async (client, pool) => {
  const db = await CLIENTS[client](pool);
  const whereOf = await ADAPTERS[client]();
  const access = await createAccess({
    // With no `maxAge`, a row that priming missed costs a query in every request.
    entities: { Post: { load: db.byIds, properties: { ownerId: 'integer' } } },
    checks: { own: { where: ({ account }) => ({ ownerId: account.id }) } },
  });
  async function posts(_root, { first }, context, info) {
    const scope = await access.scope(context, info);
    const page = await db.page(whereOf(await scope.filter('Post')), first);
    scope.prime('Post', page.nodes);
    return page;
  }
  return {
    schema: schemaOf(db, posts, [accessTypeDefs, sdl(RULES)]),
    plugins: [useAccess(access, { account: ({ user }) => user })],
    isGuarded: true,
  };
};
