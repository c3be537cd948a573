import { isDeepStrictEqual } from 'node:util';
import { isSameKind } from '../policy/groupRoles.js';
import type { Place } from '../policy/problems.js';
import { isGroupRole, type Role } from '../policy/Role.js';
import { isRowRule, partsOf, rolesNamedBy, type RowRule, type Rule } from '../policy/Rule.js';
import { quote } from '../support/values.js';
import type { Survey } from './Survey.js';

/** One change that led to a gain. */
export interface Cause {
  readonly kind:
    | 'grant'
    | 'revocation'
    | 'role'
    | 'rule-removed'
    | 'rule-changed'
    | 'condition'
    | 'default'
    | 'new-field'
    | 'route'
    | 'schema';
  /** The change in a sentence. */
  readonly text: string;
  readonly role?: string;
  readonly permission?: string;
  /** Where the schema or a rule changed. */
  readonly coordinate?: string;
  /** Of the new rule, or else of the old one. */
  readonly place?: Place;
}

/** The changes to an account's roles that bear on what a rule asks. */
export function roleCauses(rule: Rule, was: Survey, is: Survey): Cause[] {
  const changed = permissionsAskedBy(rule, is).filter(
    (name) => !isDeepStrictEqual(was.standIn.placesOf(name), is.standIn.placesOf(name)),
  );
  const parts = partsOf(rule);
  // Only a condition can open rows to those who lack a permission.
  const mayNegate = parts.some(({ kind }) => kind === 'check');
  const [had, has] = [rolesInForce(was), rolesInForce(is)];
  const grants = (role: Role | undefined, name: string): boolean =>
    role !== undefined && (role.isAdmin || role.permissions.includes(name));

  return [...new Set([...has.keys(), ...had.keys()])].flatMap((role): Cause[] => {
    const [old, next] = [had.get(role), has.get(role)];
    const defined = was.standIn.model.policy.roles.get(role);
    const ofRole = (what: string): Cause[] => [
      { kind: 'role', text: `The role ${role} ${what}.`, role },
    ];
    const lost = changed.filter((name) => mayNegate && grants(old, name) && !grants(next, name));
    const gained = changed.filter((name) => grants(next, name));
    const isNamed = !old && parts.flatMap(rolesNamedBy).includes(role);
    if (next && (gained.length > 0 || isNamed)) {
      if (defined && !defined.status) return ofRole('was switched on');
      if (defined && !isSameKind(defined, next)) return ofRole('now applies to other callers');
      if (next.isAdmin && !old?.isAdmin) return ofRole('is now an admin');
      if (isNamed) return ofRole('is new');
    }
    const ofPermission =
      (kind: Cause['kind'], verb: string) =>
      (permission: string): Cause => ({
        kind,
        text: `${quote(permission)} was ${verb} ${role}.`,
        role,
        permission,
      });
    return [
      ...gained.filter((name) => !grants(old, name)).map(ofPermission('grant', 'granted to')),
      ...lost.map(ofPermission('revocation', 'taken from')),
    ];
  });
}

/** A `where` that is not known may ask about any. */
function permissionsAskedBy(rule: Rule, survey: Survey): string[] {
  const names = partsOf(rule).flatMap((part) => {
    if (part.kind === 'permission') return [...part.all, ...part.any];
    const found = isRowRule(part) && survey.conditionOf(part as RowRule);
    if (!found) return [];
    return found.predicate === undefined
      ? survey.standIn.model.policy.knownNames()
      : found.answers.map(({ name }) => name);
  });
  return [...new Set(names)];
}

function rolesInForce({ standIn: { model, roles, memberships } }: Survey): Map<string, Role> {
  return new Map(
    [...model.policy.roles].filter(
      ([id, role]) =>
        role.status && (isGroupRole(role) ? memberships.hasRole(role) : roles.site.includes(id)),
    ),
  );
}
