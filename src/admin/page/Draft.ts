import type { Catalog, Role } from './api.js';
import { fullLabel } from './groupWords.js';

export interface Change {
  role: Role;
  grant: string[];
  revoke: string[];
}

export function countChanges(changes: readonly Change[]): number {
  return changes.reduce((sum, { grant, revoke }) => sum + grant.length + revoke.length, 0);
}

/** A role's kind never changes. One that took a deleted role's id may be for quite other people. */
function isSameRole(a: Role, b: Role): boolean {
  return (['id', 'groupType', 'scope', 'globalRole'] as const).every((key) => a[key] === b[key]);
}

/** The boxes that were changed and not yet saved. Only these are sent, so others' changes stand. */
export class Draft {
  readonly #wanted = new Map<string, Map<string, boolean>>();

  holds(role: Role, name: string): boolean {
    return this.#wanted.get(role.id)?.get(name) ?? role.permissions.has(name);
  }

  set(role: Role, name: string, isHeld: boolean): void {
    const names = this.#wanted.get(role.id) ?? new Map<string, boolean>();
    if (isHeld === role.permissions.has(name)) names.delete(name);
    else names.set(name, isHeld);
    this.#wanted.set(role.id, names);
  }

  changes(roles: readonly Role[]): Change[] {
    return roles.flatMap((role) => {
      const wanted = [...(this.#wanted.get(role.id) ?? [])];
      const names = (isHeld: boolean): string[] =>
        wanted.filter(([, is]) => is === isHeld).map(([name]) => name);
      return wanted.length > 0 ? { role, grant: names(true), revoke: names(false) } : [];
    });
  }

  /** Keeps `roles` true until they are loaded again. */
  markSaved(changes: readonly Change[], roles: readonly Role[]): void {
    for (const { role, grant, revoke } of changes) {
      const held = roles.find(({ id }) => id === role.id)?.permissions;
      for (const name of grant) held?.add(name);
      for (const name of revoke) held?.delete(name);
      this.forget(role);
    }
  }

  /** Follows what was changed elsewhere. Gives a sentence for each effect that it has on the draft. */
  rebase(before: Catalog, after: Catalog): string[] {
    return this.changes(before.roles).flatMap(({ role: old, grant, revoke }) => {
      const role = after.roles.find((each) => isSameRole(each, old));
      const label = fullLabel(old, before);
      const isLocked = role?.isAdmin && !after.isAdmin;
      if (!role || isLocked) {
        this.forget(old);
        const cause = role ? 'is an admin role, which only an admin may change' : 'was deleted';
        return `${label} ${cause}. Your unsaved changes to it were dropped.`;
      }
      for (const name of grant) this.set(role, name, true);
      for (const name of revoke) this.set(role, name, false);
      const left = countChanges(this.changes([role]));
      if (left > 0 && role.isAdmin && !old.isAdmin)
        return `${label} has become an admin role. Your unsaved changes to it have no effect while it is one.`;
      if (left === grant.length + revoke.length) return [];
      return `${left > 0 ? 'Some of your' : 'Your'} changes to ${label} are in force already.`;
    });
  }

  forget(role: Role): void {
    this.#wanted.delete(role.id);
  }

  clear(): void {
    this.#wanted.clear();
  }
}
