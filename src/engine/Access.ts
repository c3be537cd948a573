import type { CacheStats } from '../cache/SharedCache.js';
import type { Filter } from '../condition/Predicate.js';
import type { Account, User } from '../policy/Account.js';
import type { DependencyKind } from '../policy/Permission.js';
import type { Notice, Problem } from '../policy/problems.js';
import type { AccessResult } from '../result/AccessResult.js';
import type { Cacheability } from '../result/cacheability.js';
import type { EntityTypes, Holds, Id, Load, Omittable } from './options.js';
import type { Removed } from './roles/LivePolicy.js';
import type { ChangeOptions, Roles } from './roles/Roles.js';

/** A resolver's `info`. */
export interface ScopeInfo {
  readonly schema: object;
  readonly variableValues: object;
}

export interface FilterOptions {
  /** Reads a rule that is no condition on the row as `true`, and so gives too many rows. */
  partial?: boolean;
  /** For a root field whose rules name several ids, the one that the rows are for. */
  idArg?: string | undefined;
}

interface ScopeExtras<Entities extends EntityTypes> {
  readonly holds: Holds<Entities>;
  /**
   * The rows that pass the rules of a type, of one of its fields, or of a root field. `'Folder.docs'`
   * picks folders, and not documents.
   */
  readonly filter: (coordinate: string, options?: FilterOptions) => Promise<Filter>;
  /** Hands the operation rows that `load` would return, so that it need not. Returns them. */
  readonly prime: <List extends readonly (object | null | undefined)[]>(
    type: keyof Entities & string,
    rows: List,
  ) => List;
}

/** The running operation, as a resolver sees it. */
export interface Scope<Entities extends EntityTypes = EntityTypes> extends Omittable<
  ScopeExtras<Entities>
> {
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
