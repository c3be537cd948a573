import { GraphQLError, type GraphQLResolveInfo } from 'graphql';
import type { Engine } from '../engine/Engine.js';
import { findAdministrator } from '../graphql/ask/permissionsField.js';
import { diffRoles, type RoleChange } from '../policy/diffRoles.js';
import { ADMINISTER_PERMISSIONS } from '../policy/Permission.js';
import { Policy } from '../policy/Policy.js';
import { RoleChangeError, type RoleEdit } from '../policy/roleEdits.js';
import { isObject } from '../support/values.js';

const refusal = (message: string, code = 'FORBIDDEN'): GraphQLError =>
  new GraphQLError(message, { extensions: { code } });

/** Applies edits in one step, within what the caller may do. */
export async function changeAsCaller(
  engine: Engine,
  context: unknown,
  info: GraphQLResolveInfo,
  makeEdits: () => readonly RoleEdit[],
): Promise<Policy> {
  const { identity, credentials } = (await findAdministrator(engine, context, info)).caller;
  if (mayBeForged(context))
    throw refusal('Roles change only by a JSON request, and with cookies only from this origin.');

  // Judged inside the store's lock: two administrators must not each remove the other's access.
  const edit: RoleEdit = (before) => {
    const held = before.permissionsOf(identity.roles, credentials);
    if (!held.has(ADMINISTER_PERMISSIONS))
      throw refusal(`You no longer hold "${ADMINISTER_PERMISSIONS}".`);
    const after = makeEdits().reduce(
      (policy, each) => new Policy(policy.permissions, each(policy), new Set(before.knownNames())),
      before,
    );
    const changes = diffRoles(before.roles.values(), after.roles.values());
    if (!held.isAdmin && changes.some((change) => touchesAdminRole(change, before, after))) {
      throw refusal('Only an admin may make or change an admin role.');
    }
    if (!after.permissionsOf(identity.roles, credentials).has(ADMINISTER_PERMISSIONS)) {
      throw refusal(`This change would leave you without "${ADMINISTER_PERMISSIONS}".`);
    }
    return [...after.roles.values()];
  };
  return engine.live.changeRoles(edit, identity.id).catch((error: unknown) => {
    throw error instanceof RoleChangeError ? refusal(error.message, 'BAD_USER_INPUT') : error;
  });
}

/** An admin role of either kind. */
function touchesAdminRole(change: RoleChange, before: Policy, after: Policy): boolean {
  if (isOnlyMoved(change)) return false;
  if ([before, after].some(({ roles }) => roles.get(change.role)?.isAdmin)) return true;
  // A group's admin role that names a missing site role would come into force with it.
  return (
    change.action === 'create' &&
    [...after.roles.values()].some((role) => role.isAdmin && role.globalRole === change.role)
  );
}

/** A weight grants nothing, and no role could pass an admin role if that one's were fixed. */
function isOnlyMoved({ action, granted, revoked, set }: RoleChange): boolean {
  return (
    action === 'update' &&
    granted.length + revoked.length === 0 &&
    Object.keys(set).every((key) => key === 'weight')
  );
}

/**
 * By default Yoga runs a mutation that a form posts, and lets any origin send cookies. Either would
 * let another site act as an administrator who visits it.
 */
function mayBeForged(context: unknown): boolean {
  const request = isObject(context) ? context.request : undefined;
  if (!isObject(request) || !isObject(request.headers) || typeof request.headers.get !== 'function')
    return false;
  const { headers, url, method } = request as unknown as Request;
  if (
    method === 'POST' &&
    !/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(headers.get('content-type') ?? '')
  )
    return true;
  if (!headers.has('cookie')) return false;
  const [site, origin] = [headers.get('sec-fetch-site'), headers.get('origin')];
  if (site) return site !== 'same-origin';
  return origin !== null && (!URL.canParse(origin) || new URL(origin).host !== new URL(url).host);
}
