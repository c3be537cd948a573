import { type Catalog, type GroupType, type Role, roleOptions } from './api.js';
import { fill, h } from './dom.js';
import { fullLabel, holdersOf } from './groupWords.js';
import { type Done, openDialog } from './openDialog.js';
import { send } from './send.js';
import { suggestId } from './suggestId.js';

const labelInput = (value = ''): HTMLInputElement =>
  h('input', { required: true, pattern: '.*\\S.*', dir: 'auto', value });

function whoHas(role: Role, { roles }: Catalog): HTMLElement | undefined {
  const holders = holdersOf(role, roles);
  return holders === undefined ? undefined : h('p', {}, `Who has it: ${holders}.`);
}

export function addRole(roles: readonly Role[], type: GroupType | undefined, done: Done): void {
  const rule = 'Up to 64 of A–Z, a–z, 0–9, _ and -. It cannot be changed later.';
  const id = h('input', { required: true, maxLength: 64, pattern: '[\\w\\-]+', title: rule });
  const label = labelInput();
  const taken = roles.map((role) => role.id);
  let isOwnId = false;
  label.oninput = () => {
    if (!isOwnId) id.value = suggestId(label.value, taken);
  };
  id.oninput = () => (isOwnId = id.value !== '');
  const holders = type && holderFields(roles);
  const content = [
    h('label', {}, 'Label', label),
    h(
      'label',
      {},
      `Id, as ${type ? 'memberships' : 'accounts'} name the role`,
      id,
      h('small', {}, rule),
    ),
    ...(holders?.labels ?? []),
  ];
  openDialog(
    type ? `Add a role to ${type.label}` : 'Add a role',
    'Add',
    content,
    done,
    async () => {
      const role = {
        id: id.value,
        label: label.value.trim(),
        groupType: type?.id,
        ...holders?.read(),
      };
      await send(
        `mutation ($id: String!, $label: String!, $groupType: String, $scope: String, $globalRole: String) {
        fieldgateCreateRole(id: $id, label: $label, groupType: $groupType, scope: $scope, globalRole: $globalRole) { id }
      }`,
        role,
      );
      return `Added ${role.label}.`;
    },
  );
}

/** The part of a form that asks who has a new group role. */
function holderFields(roles: readonly Role[]): { labels: HTMLElement[]; read(): object } {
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

export function renameRole({ id, label, defaultLabel }: Role, done: Done): void {
  const input = labelInput(defaultLabel);
  const content = [
    h('label', {}, 'Label', input),
    h('p', {}, 'The id stays ', h('code', {}, id), '.'),
    label !== defaultLabel &&
      h('p', {}, `This is the default label. Its translation stays ${label}.`),
  ];
  openDialog(`Rename ${label}`, 'Rename', content, done, async () => {
    const role = { id, label: input.value.trim(), expectedLabel: defaultLabel };
    await send(
      `mutation ($id: String!, $label: String!, $expectedLabel: String) {
        fieldgateUpdateRole(id: $id, label: $label, expectedLabel: $expectedLabel) { id }
      }`,
      role,
    );
    return `Renamed ${defaultLabel} to ${role.label}.`;
  });
  input.select();
}

export function toggleAdmin(role: Role, catalog: Catalog, done: Done): void {
  const { id, isAdmin, groupType } = role;
  const label = fullLabel(role, catalog);
  const [title, action, effect, outcome] = isAdmin
    ? [
        `Remove admin from ${label}?`,
        'Remove admin',
        'will at once hold only the permissions that are granted to its roles.',
        `${label} is no longer an admin role.`,
      ]
    : [
        `Make ${label} an admin role?`,
        'Make admin',
        groupType === null
          ? 'will at once hold every permission, including restricted ones and any that are added later. It can then make and remove other admins.'
          : 'will at once hold every permission in each group where it has the role, including restricted ones and any that are added later. It gains nothing site-wide.',
        `${label} is now an admin role.`,
      ];
  const content = [
    h('p', {}, 'Every account with the role ', h('code', {}, id), ` ${effect}`),
    whoHas(role, catalog),
  ];
  openDialog(title, action, content, done, async () => {
    await send(
      'mutation ($id: String!, $isAdmin: Boolean!) { fieldgateUpdateRole(id: $id, isAdmin: $isAdmin) { id } }',
      { id, isAdmin: !isAdmin },
    );
    return outcome;
  });
}

export function deleteRole(role: Role, catalog: Catalog, done: Done): void {
  const [id, label] = [role.id, fullLabel(role, catalog)];
  const effect = ' lose what it grants, at once. This cannot be undone.';
  const content = [
    h('p', {}, 'Accounts with the role ', h('code', {}, id), effect),
    whoHas(role, catalog),
  ];
  openDialog(`Delete ${label}?`, 'Delete role', content, done, async () => {
    await send('mutation ($id: String!) { fieldgateDeleteRole(id: $id) }', { id });
    return `Deleted ${label}.`;
  });
}
