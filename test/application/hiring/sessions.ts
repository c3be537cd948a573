import type { Membership, User } from 'fieldgate';

const company = (id: number, ...roles: string[]): Membership => ({ type: 'company', id, roles });

const owner: User = { id: 'owner', roles: [], memberships: [company(1, 'owner')] };
const manager: User = {
  id: 'manager',
  roles: [],
  memberships: [company(1), { type: 'team', id: 10, roles: ['manager'] }],
};
const interviewer: User = { id: 'interviewer', roles: [], memberships: [company(1)] };
const support: User = { id: 'support', roles: ['support'] };

/** Stands for sign-in: who each bearer token is. */
export const sessions = new Map<string, User>([
  ['owner', owner],
  ['manager', manager],
  ['interviewer', interviewer],
  ['support', support],
  ['rival', { id: 'rival', roles: [], memberships: [company(2, 'owner')] }],
  ['auditor', { id: 'auditor', roles: ['auditor'] }],
  ['administrator', { id: 'administrator', roles: ['administrator'] }],
  ['former interviewer', { ...interviewer, memberships: [] }],
  ['manager, just confirmed', { ...manager, attributes: { minutesSinceSecondFactor: 2 } }],
  ['manager, confirmed long ago', { ...manager, attributes: { minutesSinceSecondFactor: 11 } }],
  ['support, at the office', { ...support, attributes: { network: 'office' } }],
  ['interviewer, reading', { ...interviewer, onlyPermissions: ['view own candidates'] }],
  ['owner, half scoped', { ...owner, scopes: ['export'] }],
  [
    'owner, exporting',
    { ...owner, onlyPermissions: ['view candidates'], scopes: ['export', 'candidates'] },
  ],
  ['manager, backing up', { ...manager, scopes: ['backup'] }],
]);
