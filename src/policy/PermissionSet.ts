import type { ClaimRule, Rule, StaticRule } from './Rule.js';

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

  /** An admin has no role or scope for free. */
  meets(rule: StaticRule): boolean {
    if (rule.kind === 'never') return false;
    const { kind, all, any } = rule;
    for (const name of all) if (!this.#hasOfKind(kind, name)) return false;
    for (const name of any) if (this.#hasOfKind(kind, name)) return true;
    return any.length === 0;
  }

  #hasOfKind(kind: 'permission' | 'role' | 'scope', name: string): boolean {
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

/** Some of a policy's permission names, in a bit for each. It has no room for any other name. */
export class NameSet {
  constructor(
    private readonly indexes: ReadonlyMap<string, number>,
    private readonly bits = new Uint8Array(Math.ceil(indexes.size / 8)),
  ) {}

  /** Equal for equal sets of one policy. */
  get key(): string {
    return Buffer.from(this.bits).toString('latin1');
  }

  has(name: string): boolean {
    const index = this.indexes.get(name);
    return index !== undefined && ((this.bits[index >> 3] ?? 0) & (1 << (index & 7))) !== 0;
  }

  names(): string[] {
    return [...this.indexes.keys()].filter((name) => this.has(name));
  }

  with(names: Iterable<string>): NameSet {
    const bits = this.bits.slice();
    for (const name of names) {
      const index = this.indexes.get(name);
      if (index !== undefined) bits[index >> 3] = (bits[index >> 3] ?? 0) | (1 << (index & 7));
    }
    return new NameSet(this.indexes, bits);
  }
}

/** A claim is a site role or a token's scope that some rule names, as one string. */
function claimOf(kind: ClaimRule['kind'], name: string): string {
  return `${kind} ${name}`;
}

export const CLAIM_CONTEXTS = { role: 'user.roles', scope: 'user.scopes' } as const;

/** The claims that rules name. Callers who differ only in others can share a permission set. */
export class NamedClaims {
  areAny = false;
  hasScopes = false;
  readonly #claims = new Set<string>();
  readonly #kinds = new Set<ClaimRule['kind']>();

  /** `rules` are single ones. */
  constructor(rules: readonly Rule[] = []) {
    this.add(rules);
  }

  /** What a permission set then varies by, besides permissions. */
  get cacheContexts(): string[] {
    return [...this.#kinds].map((kind) => CLAIM_CONTEXTS[kind]);
  }

  add(rules: readonly Rule[]): void {
    for (const rule of rules) {
      if (rule.kind !== 'role' && rule.kind !== 'scope') continue;
      this.#kinds.add(rule.kind);
      this.areAny = true;
      this.hasScopes ||= rule.kind === 'scope';
      for (const name of [...rule.all, ...rule.any]) this.#claims.add(claimOf(rule.kind, name));
    }
  }

  /** Those that an account has, once each and in order. */
  among(roles: readonly string[], scopes: readonly string[] = []): string[] {
    const own = [
      ...roles.map((id) => claimOf('role', id)),
      ...scopes.map((name) => claimOf('scope', name)),
    ];
    return [...new Set(own.filter((claim) => this.#claims.has(claim)))].sort();
  }
}
