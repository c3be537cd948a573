import { type Role, roleOptions } from './api.js';
import { fill, h } from './dom.js';

export interface HolderFields {
  readonly labels: HTMLElement[];
  read(): { scope: string; globalRole: string | undefined };
}

/** The part of a form that asks who has a new group role. */
export function holderFields(roles: readonly Role[]): HolderFields {
  const [scope, siteRole] = [h('select'), h('select')];
  const siteRoleLabel = h('label', { hidden: true }, 'Site role', siteRole);
  const siteRoles = roles.filter(({ groupType }) => groupType === null);
  fill(scope, [
    ['individual', 'Members who are given it'],
    ['insider', 'Every member who has a site role'],
    ['outsider', 'Every non-member who has a site role'],
  ]);
  scope.onchange = () => {
    const chosen = siteRole.value;
    // A visitor who is not signed in is a member of nothing.
    const offered = siteRoles.filter(({ id }) => id !== 'anonymous' || scope.value === 'outsider');
    fill(siteRole, roleOptions(offered));
    siteRole.value = offered.some(({ id }) => id === chosen) ? chosen : 'authenticated';
    siteRoleLabel.hidden = scope.value === 'individual';
  };
  return {
    labels: [
      h('label', {}, 'Who has it', scope, h('small', {}, 'This cannot be changed later.')),
      siteRoleLabel,
    ],
    read: () => ({
      scope: scope.value,
      globalRole: scope.value === 'individual' ? undefined : siteRole.value,
    }),
  };
}
