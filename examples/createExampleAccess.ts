import {
  type Access,
  type AccessOptions,
  AccessResult,
  createAccess,
  type EntityType,
  type PermissionDefinitions,
} from 'fieldgate';
import { costlyState } from './costlyState.js';
import type { Database, ProfileRow, ThingRow } from './Database.js';

type Entities = {
  Thing: EntityType<ThingRow>;
  Inspection: EntityType<ThingRow>;
  Profile: EntityType<ProfileRow>;
};
export type ExampleAccess = Access<Entities>;

/** What the environment chooses. */
export type Deployment = Pick<AccessOptions, 'config' | 'invalidation' | 'roleStore'>;

export function createExampleAccess(db: Database, deployment: Deployment): Promise<ExampleAccess> {
  return createAccess<Entities>({
    ...deployment,
    permissionCallbacks: { thingTypePermissions: () => thingTypePermissions(db) },
    entities: {
      Thing: {
        load: (ids) => db.thingsByIds(ids),
        maxAge: 300,
        properties: { id: 'string', flags: 'integer' },
      },
      // The same rows, never primed: a decision made from a primed row would not be cached.
      Inspection: {
        load: (ids) => db.thingsByIds(ids),
        maxAge: 300,
        tags: ({ id }) => [`Thing:${id}`],
      },
      Profile: { load: (ids) => db.profilesByIds(ids), maxAge: 300 },
    },
    checks: {
      // A condition, so the database can run it too.
      viewThing: {
        where: () => ({
          HAS: 'access things',
          OR: [{ HAS: 'access restricted things' }, { flags: { lt: 3 } }],
        }),
      },

      // Reads the thing and a permission, so all users with equal permissions share the decision.
      inspectThing: ({ account, entity }) =>
        AccessResult.allowedIf(costlyState(entity) !== 'restricted', 'It is restricted.')
          .orIf(AccessResult.allowedIfHasPermission(account, 'access restricted things'))
          .andIf(AccessResult.allowedIfHasPermission(account, 'access things')),

      // Reads the account's id, so the decision is that user's own. One batch loads the profile.
      editThing: async ({ account, entity, load }) => {
        if (!account.hasPermission(`edit ${entity.type} things`)) return false;
        const profile = await load('Profile', account.id);
        return profile?.editableIds.includes(entity.id) ?? false;
      },

      createThing: ({ account, args }) => account.hasPermission(`create ${args.type} things`),
      deleteThing: ({ account, entity }) => account.hasPermission(`delete ${entity.type} things`),

      // Loads nothing and declares nothing, so it is never cached.
      coinToss: () => Math.random() < 0.5,
    },
  });
}

async function thingTypePermissions(db: Database): Promise<PermissionDefinitions> {
  const definitions: PermissionDefinitions = {};
  for (const { id, label } of await db.thingTypes()) {
    for (const verb of ['create', 'edit', 'delete']) {
      definitions[`${verb} ${id} things`] = {
        title: `%type: ${verb} things`,
        titleArgs: { '%type': label },
        dependencies: { config: [`things.type.${id}`] },
      };
    }
  }
  return definitions;
}
