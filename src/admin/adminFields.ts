import { assertName, type GraphQLResolveInfo, Kind, parse, print } from 'graphql';
import { explain } from '../audit/explain.js';
import { isListed, listItems } from '../audit/listItems.js';
import { accountRoles } from '../audit/StandIn.js';
import { surveyOf } from '../audit/Survey.js';
import { type AnyAccess, engineOf } from '../engine/createAccess.js';
import type { Engine } from '../engine/Engine.js';
import {
  catalogOf,
  describeRole,
  findAdministrator,
  type SchemaPart,
} from '../graphql/ask/permissionsField.js';
import { permissionsSdl } from '../graphql/generated/sdl.js';
import {
  changeGrants,
  createRole,
  deleteRole,
  type RoleEdit,
  updateRole,
} from '../policy/roleEdits.js';
import { A_NAME, assertOptions } from '../support/assertOptions.js';
import { askedElsewhere } from './askedElsewhere.js';
import { changeAsCaller } from './changeAsCaller.js';
import { adminSdl } from './generated/sdl.js';
import type { FieldgateRole, Resolvers } from './generated/types.js';
import { ifUnchanged } from './ifUnchanged.js';
import { orderRoles } from './orderRoles.js';

export interface AdminFieldsOptions {
  /** The names of the schema's root types. The defaults are `Query` and `Mutation`. */
  queryType?: string;
  mutationType?: string;
}

const CATALOG_TYPES = [
  'FieldgateCatalog',
  'FieldgateGroupType',
  'FieldgatePermission',
  'FieldgateRole',
];

/** Mutations that change roles, and the query behind the permissions page. */
export function adminFields(access: AnyAccess, options: AdminFieldsOptions = {}): SchemaPart {
  const engine = engineWithStore(access, 'adminFields');
  assertOptions('adminFields', options, { queryType: A_NAME, mutationType: A_NAME });
  const queryType = assertName(options.queryType ?? 'Query');
  const mutationType = assertName(options.mutationType ?? 'Mutation');

  async function changeRole(
    id: string,
    context: unknown,
    info: GraphQLResolveInfo,
    edit: () => RoleEdit,
  ): Promise<FieldgateRole | null> {
    const role = (await changeAsCaller(engine, context, info, () => [edit()])).roles.get(
      id.normalize(),
    );
    return role ? describeRole(role) : null;
  }

  const { Query, Mutation, ...resolvers }: Resolvers = {
    Query: {
      fieldgateAdmin: (_root, _args, context, info) => findAdministrator(engine, context, info),
    },
    Mutation: {
      fieldgateCreateRole(_root, args, context, info) {
        const role = {
          id: args.id,
          label: args.label,
          weight: args.weight ?? undefined,
          isAdmin: args.isAdmin ?? undefined,
          permissions: args.permissions ?? [],
          groupType: args.groupType ?? undefined,
          scope: args.scope ?? undefined,
          globalRole: args.globalRole ?? undefined,
        };
        return changeRole(role.id, context, info, () => createRole(role, engine.live.groupTypes));
      },
      fieldgateUpdateRole: (_root, { id, label, weight, isAdmin, expectedLabel }, context, info) =>
        changeRole(id, context, info, () =>
          ifUnchanged(
            id,
            { label: expectedLabel },
            updateRole(id, {
              label: label ?? undefined,
              weight: weight ?? undefined,
              isAdmin: isAdmin ?? undefined,
            }),
          ),
        ),
      fieldgateDeleteRole: async (_root, { id }, context, info) =>
        (await changeRole(id, context, info, () => deleteRole(id))) === null,
      fieldgateGrant: (_root, { role, permissions }, context, info) =>
        changeRole(role, context, info, () => changeGrants(role, permissions, [])),
      fieldgateRevoke: (_root, { role, permissions }, context, info) =>
        changeRole(role, context, info, () => changeGrants(role, [], permissions)),
      async fieldgateChangeGrants(_root, { changes }, context, info) {
        await changeAsCaller(engine, context, info, () =>
          changes.map(({ role, grant = [], revoke = [], expectedIsAdmin }) =>
            ifUnchanged(role, { isAdmin: expectedIsAdmin }, changeGrants(role, grant, revoke)),
          ),
        );
        return true;
      },
      async fieldgateOrderRoles(_root, { ids }, context, info) {
        await changeAsCaller(engine, context, info, () => [orderRoles(ids)]);
        return true;
      },
    },
    FieldgateAdmin: {
      accountId: ({ caller: { identity } }) => (identity.isAnonymous ? null : String(identity.id)),
      isAdmin: ({ caller }) => caller.permissions.isAdmin,
      languages: ({ caller: { policy } }) =>
        [
          ...new Set(policy.rolesInOrder().flatMap((role) => Object.keys(role.translations))),
        ].sort(),
      catalog: ({ caller }, { language }) =>
        catalogOf(caller.policy, engine.live.groupTypes, language),
      undefinedPermissions: ({ caller: { policy } }) =>
        policy
          .knownNames()
          .filter((name) => !policy.permissions.has(name))
          .sort(),
      askedElsewhere: ({ guard: { plan } }) =>
        [...engine.live.groupTypes.keys()].map((groupType) => ({
          groupType,
          permissions: askedElsewhere(groupType, plan, engine.shapes),
        })),
      async reach({ guard: { plan }, caller: { policy } }, { role }) {
        if (!policy.roles.has(role)) return null;
        const survey = await surveyOf({ plan, policy, engine }, accountRoles(policy, [role]));
        return [...listItems(plan).values()].filter(isListed).map((item) => explain(item, survey));
      },
    },
  };

  // The permissions field has these too. Schema builders merge the two.
  const catalog = parse(permissionsSdl).definitions.filter(
    (node) => node.kind === Kind.OBJECT_TYPE_DEFINITION && CATALOG_TYPES.includes(node.name.value),
  );
  const own = adminSdl
    .replace('extend type Query {', `extend type ${queryType} {`)
    .replace('type Mutation {', `type ${mutationType} {`);
  return {
    typeDefs: [own, ...catalog.map((node) => print(node))].join('\n'),
    resolvers: { [queryType]: Query, [mutationType]: Mutation, ...resolvers },
  };
}

export function engineWithStore(access: AnyAccess, where: string): Engine {
  const engine = engineOf(access, where);
  if (engine.live.store) return engine;
  throw new TypeError(
    `${where} needs the option "roleStore", or a restart would lose each change.`,
  );
}
