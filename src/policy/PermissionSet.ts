import { claimOf } from './claims.js';
import type { NameSet } from './NameSet.js';

let lastId = 0;

/** All that the rules which need no row can ask of a caller. Accounts that are alike share one. */
export class PermissionSet {
  /** Never reused, so a set that was evicted and made again can only cause a cache miss. */
  readonly id = ++lastId;

  constructor(
    readonly isAdmin: boolean,
    /** What is held site-wide. For an admin, every name that is defined or granted. */
    readonly granted: NameSet,
    private readonly ceiling: NameSet | undefined,
    private readonly claims: readonly string[],
  ) {}

  /** Site-wide. `name` must be in NFC. */
  has(name: string): boolean {
    return this.isAdmin || this.granted.has(name);
  }

  /** Whether the caller has what a rule of this kind names. An admin has no role or scope for free. */
  hasOfKind(kind: 'permission' | 'role' | 'scope', name: string): boolean {
    return kind === 'permission' ? this.has(name) : this.claims.includes(claimOf(kind, name));
  }

  /** Whether a group may give the caller this permission. */
  isWithinCeiling(name: string): boolean {
    return this.ceiling?.has(name) ?? true;
  }

  /** In order. */
  names(): string[] {
    return this.granted.names().sort();
  }
}
