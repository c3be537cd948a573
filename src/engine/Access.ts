import type { CacheStats } from '../cache/DecisionCache.js';
import type { Account, User } from '../policy/Account.js';
import type { DependencyKind } from '../policy/Permission.js';
import type { Notice, Problem } from '../policy/problems.js';
import type { AccessResult } from '../result/AccessResult.js';
import type { Cacheability } from '../result/cacheability.js';
import type { Removed } from './roles/LivePolicy.js';
import type { EntityTypes, Id, Load } from './options.js';
import type { ChangeOptions, Roles } from './roles/Roles.js';

/** A resolver's `info`. */
export interface ScopeInfo {
  readonly schema: object;
  readonly variableValues: object;
}

/** The running operation, as a resolver sees it. */
export interface Scope<Entities extends EntityTypes = EntityTypes> {
  readonly account: Account;
  /** Shares batches and rows with the operation's checks. */
  readonly load: Load<Entities>;
  /**
   * What the guard of a field or type would decide. No resolver runs. `id` names the object, for
   * anything but a root field. Only `isAllowed()` grants: the result itself is always truthy.
   */
  readonly can: (
    coordinate: string,
    args?: Readonly<Record<string, unknown>>,
    id?: Id,
  ) => Promise<AccessResult>;
  /** What the operation's decisions so far depend on. */
  readonly cacheability: Cacheability;
}

export interface Access<Entities extends EntityTypes = EntityTypes> {
  /** The warnings about the current configuration. */
  readonly problems: readonly Problem[];
  /** Likely mistakes in it, and in the schemas that have been guarded. None stops start-up. */
  readonly notices: readonly Notice[];
  readonly roles: Roles;
  /** Any user's account. Its `hasPermission` follows later changes of policy. */
  account(user: User | null | undefined): Account;
  scope(context: unknown, info: ScopeInfo): Promise<Scope<Entities>>;
  /** Call it after the commit. Once it resolves, no later operation uses the older data. */
  invalidate(tags: readonly string[]): Promise<void>;
  /** Reads files and runs callbacks again, and swaps the policy in one step or not at all. */
  reload(): Promise<void>;
  /** Drops the permissions that depend on something, and takes them from every role. */
  removeDependency(kind: DependencyKind, name: string, options?: ChangeOptions): Promise<Removed>;
  stats(): CacheStats;
  /** Releases connections. */
  close(): Promise<void>;
}
