import { type Role, send } from './api.js';
import { type Done, h, openDialog } from './dom.js';
import { suggestId } from './suggestId.js';

const labelInput = (value = ''): HTMLInputElement =>
  h('input', { required: true, pattern: '.*\\S.*', dir: 'auto', value });

export function addRole(roles: readonly Role[], done: Done): void {
  const rule = 'Up to 64 of A–Z, a–z, 0–9, _ and -. It cannot be changed later.';
  const id = h('input', { required: true, maxLength: 64, pattern: '[\\w\\-]+', title: rule });
  const label = labelInput();
  const taken = roles.map((role) => role.id);
  let isOwnId = false;
  label.oninput = () => {
    if (!isOwnId) id.value = suggestId(label.value, taken);
  };
  id.oninput = () => (isOwnId = id.value !== '');
  const content = [
    h('label', {}, 'Label', label),
    h('label', {}, 'Id, as accounts name the role', id, h('small', {}, rule)),
  ];
  openDialog('Add a role', 'Add', content, async () => {
    const role = { id: id.value, label: label.value.trim() };
    await send(
      'mutation ($id: String!, $label: String!) { fieldgateCreateRole(id: $id, label: $label) { id } }',
      role,
    );
    done(`Added ${role.label}.`);
  });
}

export function renameRole({ id, label, defaultLabel }: Role, done: Done): void {
  const input = labelInput(defaultLabel);
  const content = [
    h('label', {}, 'Label', input),
    h('p', {}, 'The id stays ', h('code', {}, id), '.'),
    label !== defaultLabel &&
      h('p', {}, `This is the default label. Its translation stays ${label}.`),
  ];
  openDialog(`Rename ${label}`, 'Rename', content, async () => {
    const role = { id, label: input.value.trim() };
    await send(
      'mutation ($id: String!, $label: String!) { fieldgateUpdateRole(id: $id, label: $label) { id } }',
      role,
    );
    done(`Renamed ${defaultLabel} to ${role.label}.`);
  });
  input.select();
}

export function toggleAdmin({ id, label, isAdmin }: Role, done: Done): void {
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
        'will at once hold every permission, including restricted ones and any that are added later. It can then make and remove other admins.',
        `${label} is now an admin role.`,
      ];
  const content = [h('p', {}, 'Every account with the role ', h('code', {}, id), ` ${effect}`)];
  openDialog(title, action, content, async () => {
    await send(
      'mutation ($id: String!, $isAdmin: Boolean!) { fieldgateUpdateRole(id: $id, isAdmin: $isAdmin) { id } }',
      { id, isAdmin: !isAdmin },
    );
    done(outcome);
  });
}

export function deleteRole({ id, label }: Role, done: Done): void {
  const effect = ' lose what it grants, at once. This cannot be undone.';
  const content = [h('p', {}, 'Accounts with the role ', h('code', {}, id), effect)];
  openDialog(`Delete ${label}?`, 'Delete role', content, async () => {
    await send('mutation ($id: String!) { fieldgateDeleteRole(id: $id) }', { id });
    done(`Deleted ${label}.`);
  });
}
