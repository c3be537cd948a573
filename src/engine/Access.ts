import type { CacheStats } from '../cache/SharedCache.js';
import type { Filter } from '../condition/Predicate.js';
import type { Account, Untyped, User } from '../policy/Account.js';
import type { DependencyKind } from '../policy/Permission.js';
import type { Notice, Problem } from '../policy/problems.js';
import type { AccessResult } from '../result/AccessResult.js';
import type { Cacheability } from '../result/cacheability.js';
import type { MaybePromise } from '../support/maybePromise.js';
import type { EntityTypes, Holds, Id, Load, Omittable } from './options.js';
import type { Removed } from './roles/LivePolicy.js';
import type { ChangeOptions, Roles } from './roles/Roles.js';
import type { Why } from './why/Why.js';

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
  /** The field's arguments, for a `where` that reads them. */
  args?: Arguments | undefined;
}

export interface ScopeForOptions {
  /** A schema that this `access` guards, or its guarded copy. Needed only if there are several. */
  schema?: object | undefined;
  /** What loaders, cache contexts and checks get. With one, the cache is neither read nor filled. */
  context?: unknown;
}

export interface WhoCanOptions {
  args?: Arguments | undefined;
  /** The object in question, or its id. */
  id?: Id | object | undefined;
  /** A schema that this `access` guards, or its guarded copy. Needed only if there are several. */
  schema?: object | undefined;
  /** What loaders and cache contexts get. It is not each user's, so no check may read it. */
  context?: unknown;
}

/** The second form takes an interface or a class, which has no index signature, and still no promise. */
type Arguments =
  | Readonly<Record<string, unknown>>
  | (Readonly<Record<string, Untyped>> & { readonly then?: never });

interface ScopeExtras<Entities extends EntityTypes> {
  /** Resolves if `can` allows. Otherwise it rejects with the error that the guard would give. */
  readonly assert: (coordinate: string, args?: Arguments, id?: Id | object) => Promise<void>;
  /** What each rule says, and why. `String()` makes it a short text. */
  readonly why: (coordinate: string, args?: Arguments, id?: Id | object) => Promise<Why>;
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

/** One caller, to ask about: in the running operation, or in none. */
export interface Scope<Entities extends EntityTypes = EntityTypes> extends Omittable<
  ScopeExtras<Entities>
> {
  readonly account: Account;
  /** Shares batches and rows with the operation's checks. */
  readonly load: Load<Entities>;
  /**
   * What the guard of a field or type would decide. No resolver runs. `id` is the object or its id,
   * for anything but a root field. Only `isAllowed()` grants: the result itself is always truthy.
   */
  readonly can: (
    coordinate: string,
    args?: Arguments,
    // `Id | object` would not fit a `can` that was written by hand for ids.
    id?: Untyped,
  ) => Promise<AccessResult>;
  /** What the operation's decisions so far depend on. */
  readonly cacheability: Cacheability;
}

interface AccessExtras<Entities extends EntityTypes> {
  /** A scope outside any operation, for a REST route, a job or a test. The user is a snapshot. */
  readonly scopeFor: (
    user: User | null | undefined,
    options?: ScopeForOptions,
  ) => Promise<Scope<Entities>>;
  /** Those of the users whom `can` allows, in their order. Each row is read once for all of them. */
  readonly whoCan: <Each extends User | null | undefined>(
    users: Iterable<Each>,
    coordinate: string,
    options?: WhoCanOptions,
  ) => Promise<Each[]>;
}

export interface Access<Entities extends EntityTypes = EntityTypes> extends Omittable<
  AccessExtras<Entities>
> {
  /** The warnings about the current configuration. */
  readonly problems: readonly Problem[];
  /** Likely mistakes in it, and in the schemas that have been guarded. None stops start-up. */
  readonly notices: readonly Notice[];
  readonly roles: Roles;
  /** Any user's account. Its `hasPermission` follows later changes of policy. */
  account(user: User | null | undefined): Account;
  /** Without `info`, it rejects unless exactly one operation has run with this context. */
  scope(context: unknown, info?: ScopeInfo): Promise<Scope<Entities>>;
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

/** The members of `Access` that need a schema. The layer that guards one provides them. */
export interface Asking extends AccessExtras<EntityTypes> {
  scope(context: unknown, info: ScopeInfo | undefined): MaybePromise<Scope>;
}
