import { readShapes } from '../../condition/readShapes.js';
import { noticePassedOver } from '../../config/GroupTypes.js';
import { type Config, loadConfig } from '../../config/loadConfig.js';
import { byId, diffRoles } from '../../policy/diffRoles.js';
import { describeKind, findUnknownGlobalRoles, isSameKind } from '../../policy/groupRoles.js';
import type { NoticeCode } from '../../policy/problemCodes.js';
import { Problems } from '../../policy/problems.js';
import { isGroupRole, type Role } from '../../policy/Role.js';
import type { Rule } from '../../policy/Rule.js';
import { validateRowRule, type Vocabulary } from '../../policy/validateRuleNames.js';
import type { OpenStore } from '../../store/RoleStore.js';
import { quote } from '../../support/values.js';
import type { EngineOptions } from '../options.js';

/** The checks and entities that rules may name. */
export function namesIn({ checks = {}, entities = {} }: EngineOptions): Omit<Vocabulary, 'policy'> {
  return {
    checks: new Map(Object.entries(checks)),
    entities: new Map(Object.entries(entities)),
    shapes: readShapes(entities),
  };
}

export function groupTypesIn({ entities = {} }: EngineOptions): Set<string> {
  return new Set(Object.values(entities).flatMap(({ group }) => group?.normalize() ?? []));
}

/** As `loadConfig`. A rule in `access.yml` that misuses a check or an entity denies everyone. */
export async function loadEngineConfig(
  options: EngineOptions,
  problems: Problems,
): Promise<Config> {
  const config = await loadConfig(options, problems, { groupTypes: groupTypesIn(options) });
  const names = namesIn(options);
  const rules = config.rules.map((rule): Rule => {
    if (!rule.place.isLenient) return rule;
    const found = new Problems();
    validateRowRule(rule, names, found);
    if (found.notices.length === 0) return rule;
    validateRowRule(rule, names, problems);
    return { kind: 'never', coordinate: rule.coordinate, place: rule.place };
  });
  return { ...config, rules };
}

const STORE = { file: 'roleStore' };

/** What `access.roles` can bring about too. No change made that way may stop the next start-up. */
const RUN_TIME_CODES = ['odd-role-id', 'unheld-role'];

/** Reports the slips in a store's files that only an edit by hand can make. */
export function noteStoreFiles(store: OpenStore | undefined, problems: Problems): void {
  for (const { code, message, ...place } of store?.notices ?? []) {
    if (!RUN_TIME_CODES.includes(code)) problems.notice(code as NoticeCode, place, message);
  }
}

/** Reports where the stored roles are not what the configuration leads one to expect. */
export function noteStoreProblems(
  config: Config,
  store: OpenStore,
  stored: readonly Role[],
  problems: Problems,
): void {
  noteUnstoredRoles(config, stored, problems);
  noteUnstoredScopes(config, stored, problems);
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

/** Unlike a grant, these are not changed from day to day. A difference is as a rule a correction that had no effect. */
function noteUnstoredScopes(config: Config, stored: readonly Role[], problems: Problems): void {
  const inStore = byId(stored);
  for (const [id, { role, place }] of config.placedRoles) {
    const counted = inStore.get(id);
    if (!counted || isSameKind(role, counted)) continue;
    const message =
      `Role ${quote(id)} is configured as ${describeKind(role)}, but stored as ${describeKind(counted)}, ` +
      'and only the store counts. To store this one, run "fieldgate roles import" with --access or --groups.';
    problems.notice('scope-not-stored', place, message);
  }
}
