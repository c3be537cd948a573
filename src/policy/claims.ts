import type { ClaimRule, Rule } from './Rule.js';

/** A claim is a site role or a token's scope that some rule names, as one string. */
export function claimOf(kind: ClaimRule['kind'], name: string): string {
  return `${kind} ${name}`;
}

export const CLAIM_CONTEXTS = { role: 'user.roles', scope: 'user.scopes' } as const;

/** The claims that rules name. Callers who differ only in others can share a permission set. */
export class NamedClaims {
  readonly #claims = new Set<string>();
  readonly #kinds = new Set<ClaimRule['kind']>();

  /** `rules` are single ones. */
  constructor(rules: readonly Rule[] = []) {
    this.add(rules);
  }

  get areAny(): boolean {
    return this.#claims.size > 0;
  }

  get hasScopes(): boolean {
    return this.#kinds.has('scope');
  }

  /** What a permission set then varies by, besides permissions. */
  get cacheContexts(): string[] {
    return [...this.#kinds].map((kind) => CLAIM_CONTEXTS[kind]);
  }

  add(rules: readonly Rule[]): void {
    for (const rule of rules) {
      if (rule.kind !== 'role' && rule.kind !== 'scope') continue;
      this.#kinds.add(rule.kind);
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
