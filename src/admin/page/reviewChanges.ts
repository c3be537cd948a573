import { type Catalog, isForAll, type Role } from './api.js';
import { type Child, h } from './dom.js';
import type { Change } from './Draft.js';
import { warningOf } from './grantsTable.js';
import { fullLabel, holdersOf } from './groupWords.js';
import { type Done, openDialog } from './openDialog.js';
import { send } from './send.js';

export function reviewChanges(
  changes: readonly Change[],
  catalog: Catalog,
  notes: readonly string[],
  done: Done,
): void {
  const item = (role: Role, verb: string, name: string): HTMLElement => {
    const permission = catalog.permissions.find((each) => each.name === name);
    return h(
      'li',
      {},
      h('strong', {}, verb),
      ` ${permission?.title ?? name}`,
      verb === 'Grant' && permission && warningOf(permission, role.groupType !== null),
    );
  };
  const content = changes.flatMap(({ role, grant, revoke }) => [
    h('h3', {}, fullLabel(role, catalog)),
    role.groupType !== null && h('small', {}, holdersOf(role, catalog.roles)),
    role.isAdmin &&
      h('small', { className: 'warning' }, '⚠ As an admin role, it holds every permission anyway.'),
    h(
      'ul',
      {},
      ...grant.map((name) => item(role, 'Grant', name)),
      ...revoke.map((name) => item(role, 'Revoke', name)),
    ),
    consent(role, grant, catalog),
  ]);
  const news = notes.map((note) => h('p', { className: 'warning' }, note));
  openDialog('Review changes', 'Save', [...news, ...content], done, async () => {
    await send(
      'mutation ($changes: [FieldgateGrantChange!]!) { fieldgateChangeGrants(changes: $changes) }',
      {
        changes: changes.map(({ role, ...names }) => ({
          ...names,
          role: role.id,
          expectedIsAdmin: role.isAdmin,
        })),
      },
    );
    return 'Saved. The changes are in force.';
  });
}

/** A box that must be ticked before a restricted permission goes to people whom nobody chose. */
function consent(role: Role, grant: readonly string[], { permissions, roles }: Catalog): Child {
  const restricted = permissions.filter((each) => each.restricted && grant.includes(each.name));
  if (!isForAll(role) || restricted.length === 0) return undefined;
  const who =
    holdersOf(role, roles) ??
    (role.id === 'anonymous' ? 'Anyone, without signing in,' : 'Every account that can sign in');
  const effect =
    role.groupType === null && grant.includes('administer permissions')
      ? 'will be able to change roles, and so to take every other permission'
      : `will hold ${restricted.map(({ title }) => `"${title}"`).join(', ')}`;
  return h(
    'label',
    { className: 'consent' },
    h('input', { type: 'checkbox', required: true }),
    `${who} ${effect}. I mean to allow this.`,
  );
}
