import { type Catalog, type Role, send } from './api.js';
import { type Done, h, openDialog } from './dom.js';
import type { Change } from './Draft.js';
import { warningOf } from './grantsTable.js';
import { fullLabel, holdersOf } from './groupWords.js';

export function reviewChanges(changes: readonly Change[], catalog: Catalog, done: Done): void {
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
    h(
      'ul',
      {},
      ...grant.map((name) => item(role, 'Grant', name)),
      ...revoke.map((name) => item(role, 'Revoke', name)),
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
