import type { Role } from './api.js';

export interface Change {
  role: Role;
  grant: string[];
  revoke: string[];
}

export function countChanges(changes: readonly Change[]): number {
  return changes.reduce((sum, { grant, revoke }) => sum + grant.length + revoke.length, 0);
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

  forget(role: Role): void {
    this.#wanted.delete(role.id);
  }

  clear(): void {
    this.#wanted.clear();
  }
}
