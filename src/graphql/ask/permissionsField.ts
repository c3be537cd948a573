import { assertName, type GraphQLResolveInfo, isObjectType } from 'graphql';
import { type AnyAccess, engineOf } from '../../engine/createAccess.js';
import type { Engine } from '../../engine/Engine.js';
import type { Untyped } from '../../policy/Account.js';
import { ADMINISTER_PERMISSIONS } from '../../policy/Permission.js';
import type { Policy } from '../../policy/Policy.js';
import type { Role } from '../../policy/Role.js';
import { AccessResult } from '../../result/AccessResult.js';
import { A_NAME, assertOptions } from '../../support/assertOptions.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { own } from '../../support/values.js';
import { denialError, limitError } from '../errors.js';
import { permissionsSdl } from '../generated/sdl.js';
import type {
  FieldgateCatalog,
  FieldgatePermissionsCanArgs,
  FieldgateRole,
  Resolvers,
} from '../generated/types.js';
import { coerceArguments } from './coerceArguments.js';
import { findStandpoint, type Standpoint } from './findScope.js';
import { grantedOn } from './grantedOn.js';
import { answer } from './scopeMethods.js';

export interface PermissionsFieldOptions {
  /** The field's name. The default is `permissions`. */
  name?: string;
  /** The name of the schema's query type. The default is `Query`. */
  queryType?: string;
}

/** A part of a schema, for `makeExecutableSchema` or `createSchema`. */
export interface SchemaPart {
  readonly typeDefs: string;
  readonly resolvers: Record<string, Untyped>;
}

/** A public query field that tells callers what they may do. */
export function permissionsField(
  access: AnyAccess,
  options: PermissionsFieldOptions = {},
): SchemaPart {
  const engine = engineOf(access, 'permissionsField');
  assertOptions('permissionsField', options, { name: A_NAME, queryType: A_NAME });
  const name = assertName(options.name ?? 'permissions');
  const queryType = assertName(options.queryType ?? 'Query');

  const forAdmins =
    <Parent, Args, Value>(read: (parent: Parent, args: Args) => Value) =>
    (parent: Parent, args: Args, context: unknown, info: GraphQLResolveInfo) =>
      andThen(findAdministrator(engine, context, info), () => read(parent, args));

  const { Query, ...resolvers }: Resolvers = {
    Query: {
      permissions: (_root, _args, context, info) =>
        andThen(findStandpoint(engine, context, info), ({ caller }) => caller),
    },
    FieldgatePermissions: {
      roles: ({ identity }) => [...identity.roles],
      granted: ({ permissions }) => permissions.names(),
      isAdmin: ({ permissions }) => permissions.isAdmin,
      has: ({ permissions }, { permission }) => permissions.has(permission.normalize()),
      can: (_caller, args, context, info) =>
        andThen(findStandpoint(engine, context, info), (standpoint) => can(standpoint, args, info)),
      grantedOn: (_caller, { entity, id }, context, info) =>
        andThen(findStandpoint(engine, context, info), (standpoint) => {
          countQuestion(standpoint);
          return grantedOn(standpoint, entity, id);
        }),
      catalog: forAdmins(({ policy }, { language }) =>
        catalogOf(policy, engine.live.groupTypes, language),
      ),
    },
    FieldgateDecision: {
      allowed: (result) => result.isAllowed(),
      state: forAdmins(({ state }) => state),
      reason: forAdmins(({ reason }) => reason ?? null),
      cacheTags: forAdmins(({ cacheTags }) => [...cacheTags]),
      cacheContexts: forAdmins(({ cacheContexts }) => [...cacheContexts]),
      maxAge: forAdmins(({ maxAge }) => (maxAge === Infinity ? null : maxAge)),
    },
  };
  return {
    typeDefs: permissionsSdl
      .replace('extend type Query {', `extend type ${queryType} {`)
      .replace('permissions: FieldgatePermissions!', `${name}: FieldgatePermissions!`),
    resolvers: { [queryType]: { [name]: Query?.permissions }, ...resolvers },
  };
}

/**
 * Fieldgate's own fields do not rest on their directives alone: an option may relax those, and a
 * tool that rebuilds the schema may drop them.
 */
export function findAdministrator(
  engine: Engine,
  context: unknown,
  info: GraphQLResolveInfo,
): MaybePromise<Standpoint> {
  return andThen(findStandpoint(engine, context, info), (standpoint) => {
    const { caller } = standpoint;
    if (caller.permissions.has(ADMINISTER_PERMISSIONS)) return standpoint;
    throw denialError(caller, `${info.parentType.name}.${info.fieldName}`);
  });
}

function countQuestion({ guard, operation }: Standpoint): void {
  const { questions } = guard.settings.limits;
  if (++operation.questionsAsked <= questions) return;
  throw limitError(`An operation may ask at most ${questions} "can" or "grantedOn" questions.`);
}

function can(
  standpoint: Standpoint,
  { field: coordinate, args, id }: FieldgatePermissionsCanArgs,
  info: GraphQLResolveInfo,
): MaybePromise<AccessResult> {
  countQuestion(standpoint);
  const { limits, hidesDenied } = standpoint.guard.settings;
  if (hidesDenied) {
    // What is hidden and what does not exist get one answer, or names could be guessed.
    const [typeName = '', fieldName] = coordinate.split('.');
    const type = info.schema.getType(typeName);
    const field = isObjectType(type) ? type.getFields()[fieldName ?? ''] : undefined;
    const visible = field ? `${typeName}.${field.name}` : isObjectType(type) && typeName;
    if (coordinate !== visible) return AccessResult.neutral();
    if (field) coerceArguments({ coordinate, field }, args, limits.inputDepth);
  }
  return answer(standpoint, { coordinate, args, id });
}

const compare = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

export function catalogOf(
  policy: Policy,
  groupTypes: ReadonlyMap<string, string>,
  language?: string | null,
): FieldgateCatalog {
  return {
    permissions: [...policy.permissions.values()].sort(
      (a, b) => compare(a.provider, b.provider) || compare(a.name, b.name),
    ),
    roles: policy.rolesInOrder().map((role) => describeRole(role, language)),
    groupTypes: [...groupTypes]
      .map(([id, label]) => ({ id, label }))
      .sort((a, b) => compare(a.id, b.id)),
  };
}

export function describeRole(role: Role, language?: string | null): FieldgateRole {
  const { id, weight, isAdmin, status, groupType, scope, globalRole } = role;
  const label = own(role.translations, language ?? '') ?? role.label;
  const permissions = [...role.permissions].sort();
  return { id, label, weight, isAdmin, status, permissions, groupType, scope, globalRole };
}
