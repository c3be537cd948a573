import { noticePassedOver } from '../../config/GroupTypes.js';
import type { Config } from '../../config/loadConfig.js';
import { diffRoles } from '../../policy/diffRoles.js';
import { findUnknownGlobalRoles } from '../../policy/groupRoles.js';
import type { NoticeCode } from '../../policy/problemCodes.js';
import type { Problems } from '../../policy/problems.js';
import { isGroupRole, type Role } from '../../policy/Role.js';
import type { OpenStore } from '../../store/RoleStore.js';
import { quote } from '../../support/values.js';

const STORE = { file: 'roleStore' };

/** Reports where the stored roles are not what the configuration leads one to expect. */
export function noteStoreProblems(
  config: Config,
  store: OpenStore,
  stored: readonly Role[],
  problems: Problems,
): void {
  noteUnstoredRoles(config, stored, problems);
  for (const { code, message, ...place } of store.notices ?? []) {
    problems.notice(code as NoticeCode, place, message);
  }
  const reported = findUnknownGlobalRoles(config.roles);
  for (const [id, message] of findUnknownGlobalRoles(stored)) {
    if (!reported.has(id)) problems.warn('unknown-global-role', STORE, message);
  }
  if (problems.notices.some(({ code }) => code === 'unused-group-type')) return;
  const types = new Set(config.groupTypes.keys());
  const unused = stored.flatMap(({ id, groupType }) =>
    groupType === undefined || types.has(groupType) ? [] : { id, groupType, place: STORE },
  );
  noticePassedOver([...(store.passedOver ?? []), ...unused], types, problems);
}

function noteUnstoredRoles(config: Config, stored: readonly Role[], problems: Problems): void {
  for (const { role: id, action } of diffRoles(config.roles, stored)) {
    const placed = config.placedRoles.get(id);
    if (!placed || action === 'create') continue;
    const how = action === 'delete' ? 'is not in the role store' : 'differs from the stored one';
    const isGroup = isGroupRole(placed.role);
    const message =
      `${isGroup ? 'Group role' : 'Role'} ${quote(id)} ${how}, and only the store counts. ` +
      `To store this one, run "fieldgate roles import"${isGroup ? ' with --access or --groups' : ''}.`;
    // A store that was seeded before the application had groups lacks them all, through no mistake.
    if (isGroup && action === 'delete')
      problems.notice('group-role-not-stored', placed.place, message);
    else problems.warn('role-not-stored', placed.place, message);
  }
}
