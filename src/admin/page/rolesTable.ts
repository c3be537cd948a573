import { type Catalog, isBuiltIn, isForAll, nameOf, type Role } from './api.js';
import { h, table } from './dom.js';
import { holdersOf } from './groupWords.js';

export interface RoleActions {
  move(role: Role, step: -1 | 1): void;
  showGrants(role: Role): void;
  rename(role: Role): void;
  toggleAdmin(role: Role): void;
  delete(role: Role): void;
}

export function rolesTable(
  { roles: allRoles, isAdmin }: Catalog,
  roles: readonly Role[],
  actions: RoleActions,
): HTMLElement {
  const isGroupGrid = roles.some(({ groupType }) => groupType !== null);
  const adminWarning = `Admin: holds every permission${isGroupGrid ? ' in the group' : ''}`;
  const rows = roles.map((role, at) => {
    // The id lets a button keep the focus when the table is drawn again.
    const button = (key: string, text: string, name: string, onclick: () => void): HTMLElement =>
      h('button', { id: `${key}:${role.id}`, className: key, ariaLabel: name, onclick }, text);
    const action = (key: Exclude<keyof RoleActions, 'move'>, text: string): HTMLElement =>
      button(key, text, `${text}: ${nameOf(role, roles)}`, () => actions[key](role));
    const arrow = (way: string, text: string, step: -1 | 1): HTMLElement => {
      const element = button(way, text, `Move ${way}: ${nameOf(role, roles)}`, () =>
        actions.move(role, step),
      );
      // A disabled button would drop the focus when its role reaches the end.
      element.ariaDisabled = String(!roles[at + step]);
      return element;
    };
    const mayChange = isAdmin || !role.isAdmin;
    // As an admin role, this would give everything to every visitor or every account.
    const mayToggle = isAdmin && (role.isAdmin || !isForAll(role));
    return h(
      'tr',
      {},
      h(
        'th',
        { scope: 'row' },
        h('bdi', {}, role.label),
        role.isAdmin && h('small', { className: 'warning' }, adminWarning),
        !role.status && h('small', {}, 'switched off'),
      ),
      h('td', {}, h('code', {}, role.id)),
      isGroupGrid && h('td', { className: 'holders' }, holdersOf(role, allRoles)),
      h('td', {}, arrow('up', '↑', -1), arrow('down', '↓', 1)),
      h(
        'td',
        {},
        action('showGrants', 'Show grants'),
        mayChange && action('rename', 'Rename'),
        mayToggle && action('toggleAdmin', role.isAdmin ? 'Remove admin' : 'Make admin'),
        mayChange && !isBuiltIn(role.id) && action('delete', 'Delete'),
      ),
    );
  });
  const heads = ['Role', 'Id', ...(isGroupGrid ? ['Who has it'] : []), 'Order', 'Actions'];
  return table('roles', heads, rows);
}
