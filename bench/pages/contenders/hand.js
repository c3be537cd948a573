import { CLIENTS } from '../clients.js';
import { schemaOf } from '../schemaOf.js';

const WHERE = {
  pg: (user) => ({ text: '"ownerId" = $1', values: [user.id] }),
  prisma: (user) => ({ ownerId: user.id }),
};

export default async (client, pool) => {
  const db = await CLIENTS[client](pool);
  const whereOf = WHERE[client];
  return { schema: schemaOf(db, (_root, { first }, { user }) => db.page(whereOf(user), first)) };
};
