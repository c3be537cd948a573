import type { Catalog, Reach } from './api.js';
import { h, table } from './dom.js';
import { fullLabel } from './groupWords.js';

const WORDS = { yes: 'Yes', no: 'No', 'some rows': 'Some rows', check: 'If a check allows' };
const ROUTES = {
  yes: 'No rule applies.',
  no: 'Every field that leads here is denied.',
  'some rows': 'Only reached through some rows.',
  check: 'Only reached through a check.',
};

export function reachTable(fields: readonly Reach[], catalog: Catalog): HTMLElement {
  const labelOf = (id: string): string => {
    const role = catalog.roles.find((each) => each.id === id);
    return role ? fullLabel(role, catalog) : id;
  };
  const describeGrant = (grantedBy: readonly string[]): string =>
    grantedBy.length > 0 ? `granted by ${grantedBy.map(labelOf).join(' and ')}` : 'not granted';
  const rows = fields.map(({ coordinate, access, route, rules }) => {
    const reasons = rules.map(({ rule, coordinate: on, permissions, condition, obstacle }) =>
      h(
        'div',
        {},
        h('code', {}, rule),
        on !== coordinate && ` on ${on}`,
        condition !== null && h('small', {}, `Condition: ${condition}`),
        obstacle !== null && h('small', {}, `The condition is not shown, because ${obstacle}`),
        ...permissions.map(({ name, grantedBy }) =>
          h('small', {}, `${name}: ${describeGrant(grantedBy)}`),
        ),
      ),
    );
    const routeNote = (route !== 'yes' || rules.length === 0) && h('small', {}, ROUTES[route]);
    return h(
      'tr',
      {},
      h('th', { scope: 'row' }, h('code', {}, coordinate)),
      h('td', {}, h('span', { className: `badge ${access.replace(' ', '-')}` }, WORDS[access])),
      h('td', {}, ...reasons, routeNote),
    );
  });
  return table('reach', ['Field', 'Access', 'Why'], rows);
}
