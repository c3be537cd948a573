import { type Catalog, isBuiltIn, nameOf, type Permission, type Role, sharesLabel } from './api.js';
import { h, table } from './dom.js';
import type { Draft } from './Draft.js';
import { holdersOf } from './groupWords.js';

export function warningOf(
  { name, restricted, warning }: Permission,
  isInGroup: boolean,
): HTMLElement | undefined {
  if (isInGroup && name === 'administer permissions')
    return h('small', {}, 'Held in a group, this lets nobody change roles.');
  const text = warning ?? (restricted ? 'Restricted: give it to trusted roles only.' : undefined);
  return text ? h('small', { className: 'warning' }, `⚠ ${text}`) : undefined;
}

export function grantsTable(
  { roles: allRoles, isAdmin }: Catalog,
  roles: readonly Role[],
  permissions: readonly Permission[],
  draft: Draft,
  onChange: () => void,
): HTMLElement {
  const authenticated = allRoles.find(({ id, status }) => id === 'authenticated' && status);
  const isGroupGrid = roles.some(({ groupType }) => groupType !== null);

  const isHeldBySignedIn = (name: string): boolean =>
    authenticated !== undefined && (authenticated.isAdmin || draft.holds(authenticated, name));

  function inheritance(role: Role, name: string): string {
    if (role.isAdmin && role.status) return 'as admin';
    // A group role inherits nothing from a site role, and visitors may have it.
    if (isGroupGrid || isBuiltIn(role.id)) return '';
    return isHeldBySignedIn(name) ? 'inherited' : '';
  }

  function row(permission: Permission): HTMLElement {
    const { name, title, description } = permission;
    const cells = roles.map((role) => {
      // The id lets a box keep the focus when the table is drawn again.
      const box = h('input', { type: 'checkbox', id: `box:${role.id}:${name}` });
      const note = h('span');
      const cell = h('td', {}, h('label', {}, box, note));
      const update = (): void => {
        const [inherited, isHeld] = [inheritance(role, name), draft.holds(role, name)];
        box.checked = isHeld || Boolean(inherited);
        // A grant of its own can still be revoked, or it would return unseen when the other goes.
        box.disabled =
          (Boolean(inherited) && !isHeld) || (role.isAdmin && (role.status || !isAdmin));
        note.textContent = inherited && !box.disabled ? 'also inherited' : inherited;
        box.ariaLabel = `${nameOf(role, roles)}: ${title}${inherited && ` (${note.textContent})`}`;
        cell.classList.toggle('changed', isHeld !== role.permissions.has(name));
        if (cell.classList.contains('changed')) box.disabled = false;
      };
      box.onchange = () => {
        draft.set(role, name, !draft.holds(role, name));
        for (const each of cells) each.update();
        onChange();
      };
      update();
      return { cell, update };
    });
    const details = [
      title !== name && h('small', {}, name),
      description && h('small', {}, description),
      isGroupGrid &&
        isHeldBySignedIn(name) &&
        h('small', {}, 'Every signed-in account holds this site-wide.'),
    ];
    return h(
      'tr',
      {},
      h('th', { scope: 'row' }, title, ...details, warningOf(permission, isGroupGrid)),
      ...cells.map(({ cell }) => cell),
    );
  }

  const heads = roles.map((role) =>
    h(
      'th',
      { scope: 'col', title: `Id: ${role.id}` },
      role.label,
      (roles.length === 1 || sharesLabel(role, roles)) && h('small', {}, role.id),
      isGroupGrid && h('small', {}, holdersOf(role, allRoles)),
      !role.status && h('small', {}, 'switched off'),
    ),
  );
  const groups = [...new Set(permissions.map(({ provider }) => provider))].map((provider) => [
    h('tr', {}, h('th', { scope: 'rowgroup', colSpan: roles.length + 1 }, h('span', {}, provider))),
    ...permissions.filter((each) => each.provider === provider).map(row),
  ]);
  const grid = table(
    isGroupGrid ? 'grants in-group' : 'grants',
    ['Permission', ...heads],
    ...groups,
  );
  grid.style.setProperty('--roles', String(roles.length));
  return grid;
}
