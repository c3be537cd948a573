import { type Permission, send } from './api.js';
import { type Done, h, openDialog } from './dom.js';
import type { Change } from './Draft.js';
import { warningOf } from './grantsTable.js';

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
