import { accessibleBy, createCaslExtension, createPrismaAbility } from '@casl/prisma';
import { CLIENTS } from '../clients.js';
import { schemaOf } from '../schemaOf.js';

const abilityOf = (user) =>
  createPrismaAbility([{ action: 'read', subject: 'Post', conditions: { ownerId: user.id } }]);

export default async (_client, pool) => {
  const db = await CLIENTS.prisma(pool, createCaslExtension());
  const posts = (_root, { first }, { user }) =>
    db.page(accessibleBy(abilityOf(user)).ofType('Post'), first);
  return { schema: schemaOf(db, posts) };
};
