import { accessTypeDefs, createAccess } from '../../dist/esm/index.js';
import { useAccess } from '../../dist/esm/yoga/index.js';
import { FIELDS, isOpen, permissionOf, sdl } from '../workloads.js';
import { schemaOf } from './unguarded.js';

const RULES = {
  field: { onRoot: '@public', onField: (field) => `@permission(all: ["${permissionOf(field)}"])` },
  owner: { onType: '@customAccess(check: "owner")' },
  costly: { onType: '@customAccess(check: "costly", entity: "Row")' },
};

/** Loaded only by the application that uses it, since a larger heap is slower to collect. */
async function withRedis(url) {
  const { redisInvalidation } = await import('../../dist/esm/redis/index.js');
  return redisInvalidation({ url });
}

export default async (world, { rule, isCold, redisUrl }) => {
  const access = await createAccess({
    permissions: Object.fromEntries(FIELDS.map((field) => [permissionOf(field), field])),
    roles: [{ id: 'member', permissions: world.granted }],
    entities: { Row: { load: world.loadRows, maxAge: 3600 } },
    checks: {
      owner: ({ account, parent }) => parent.ownerId === account.id,
      costly: ({ account, entity }) => isOpen(entity) && account.hasPermission('view f0'),
    },
    invalidation: redisUrl && (await withRedis(redisUrl)),
  });
  return {
    schema: schemaOf(world, [accessTypeDefs, sdl(RULES[rule])]),
    plugins: [useAccess(access, { account: ({ user }) => user })],
    // A reload empties the cache.
    before: isCold ? () => access.reload() : undefined,
  };
};
