import { type Permission, type Role, send } from './api.js';
import { h, openDialog } from './dom.js';
import type { Change } from './Draft.js';
import { warningOf } from './grantsTable.js';

type Done = (message: string) => void;

export function reviewChanges(
  changes: readonly Change[],
  permissions: readonly Permission[],
  done: Done,
): void {
  const item = (verb: string, name: string): HTMLElement => {
    const permission = permissions.find((each) => each.name === name);
    return h(
      'li',
      {},
      h('strong', {}, verb),
      ` ${permission?.title ?? name}`,
      verb === 'Grant' && permission && warningOf(permission),
    );
  };
  const content = changes.flatMap(({ role, grant, revoke }) => [
    h('h3', {}, role.label),
    h(
      'ul',
      {},
      ...grant.map((name) => item('Grant', name)),
      ...revoke.map((name) => item('Revoke', name)),
    ),
  ]);
  openDialog('Review changes', 'Save', content, async () => {
    await send(
      'mutation ($changes: [FieldgateGrantChange!]!) { fieldgateChangeGrants(changes: $changes) }',
      {
        changes: changes.map((change) => ({ ...change, role: change.role.id })),
      },
    );
    done('Saved. The changes are in force.');
  });
}

export function addRole(done: Done): void {
  const id = h('input', { required: true, maxLength: 64 });
  const label = h('input', { required: true });
  label.oninput = () =>
    (id.value = label.value
      .normalize('NFD')
      .toLowerCase()
      .replace(/\p{M}/gu, '')
      .replace(/\W+/g, '_'));
  id.oninput = () => (label.oninput = null);
  const content = [
    h('label', {}, 'Label', label),
    h('label', {}, 'Id, as accounts name the role', id),
  ];
  openDialog('Add a role', 'Add', content, async () => {
    await send(
      'mutation ($id: String!, $label: String!) { fieldgateCreateRole(id: $id, label: $label) { id } }',
      {
        id: id.value,
        label: label.value,
      },
    );
    done(`Added ${label.value}.`);
  });
}

export function deleteRole({ id, label }: Role, done: Done): void {
  const content = [
    h('p', {}, 'Accounts with this role lose what it grants, at once. This cannot be undone.'),
  ];
  openDialog(`Delete ${label}?`, 'Delete role', content, async () => {
    await send('mutation ($id: String!) { fieldgateDeleteRole(id: $id) }', { id });
    done(`Deleted ${label}.`);
  });
}
