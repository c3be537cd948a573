import type { Invalidation } from '../cache/InvalidationLog.js';
import type { ConfigOptions } from '../config/loadConfig.js';
import type { Account, Untyped } from '../policy/Account.js';
import type { PermissionName, Register } from '../policy/Permission.js';
import type { AccessResult, AccessState, OwnError } from '../result/AccessResult.js';
import type { RoleStore } from '../store/RoleStore.js';
import type { Logger } from '../support/Logger.js';
import type { MaybePromise } from '../support/maybePromise.js';
import type { Condition, DeclaredType, Relation } from './conditionTypes.js';

export type Id = string | number | bigint;

type Found = Id | readonly (Id | null | undefined)[] | null | undefined;
type AnyParams = Readonly<Record<string, Untyped>>;

/** What one of an entity's `writes` may read, beside the arguments. */
export interface WriteInput {
  readonly account: Account;
  readonly context: Untyped;
}

/** How to load the rows that checks need, and how long decisions about them may be kept. */
export interface EntityType<Row = Untyped> {
  /** Returns the rows that exist, in any order. */
  load(
    ids: string[],
    context: Untyped,
  ): Iterable<Row | null | undefined> | PromiseLike<Iterable<Row | null | undefined>>;
  /** A row's id, or the property that holds it. The default is the property `id`. */
  id?: string | ((row: Row) => Id);
  /** Turns an id from an argument into the entity's own, or undefined if it is not one. */
  parseId?(id: string): Id | null | undefined;
  /** Tags besides `Type:id`. */
  tags?(row: Row): readonly string[];
  /** In seconds. Raising it from 0 is a promise to invalidate after each commit. */
  maxAge?: number;
  /** The cache contexts under which one id means different rows; `[]` if there are none. */
  varyBy?: readonly string[];
  /** The properties that conditions may use, and how their values are read. */
  properties?: Readonly<Record<string, DeclaredType>>;
  /** The other rows that conditions may use. */
  relations?: Readonly<Record<string, Relation>>;
  /** Ways to find a row's id from a field's arguments, such as by a slug. A rule names one. */
  idFrom?: Readonly<
    Record<string, (args: Untyped, context: Untyped) => Found | PromiseLike<Found>>
  >;
  /** Makes each row a group of this type, in which members have roles. */
  group?: string;
  /** The relation, or several, that leads to what a row belongs to. It may lead to the same entity. */
  in?: string | readonly string[];
  /** A fixed condition on the row's own properties. A row that fails it is missing, for every rule. */
  exists?: object;
  /** The permission that a write needs on a row of `in`, to put a row of this entity into it. */
  addPermission?: PermissionName;
  /** Ways to get the values of a write from a field's arguments. A rule's `creates` or `updates` names one. */
  writes?: Readonly<Record<string, (args: Untyped, input: WriteInput) => MaybePromise<object>>>;
}

/** An entity's class may have these members for a purpose of its own, so only start-up checks them. */
type GivenEntityType =
  | EntityType
  | Omit<
      EntityType,
      'properties' | 'relations' | 'idFrom' | 'group' | 'in' | 'exists' | 'writes' | 'addPermission'
    >;

export type EntityTypes = Record<string, GivenEntityType>;

export type RowOf<Type extends GivenEntityType> =
  Awaited<ReturnType<Type['load']>> extends Iterable<infer Row> ? NonNullable<Row> : never;

/** One entity at a time: inferred together, a row that has all of another's properties is lost. */
type RowOfAny<Entities extends EntityTypes> = AnyRow<
  { [Name in keyof Entities]: RowOf<Entities[Name]> }[keyof Entities]
>;

type KeyOfAny<Row> = Row extends unknown ? keyof Row : never;
type PropertyOfAny<Row, Key> = Row extends unknown ? Row[Key & keyof Row] : never;

/** Only the schema says which entity a check gets, so this has the properties of all. */
export type AnyRow<Row, Every = Row> = Row extends unknown
  ? [Every] extends [Row]
    ? [KeyOfAny<Every>] extends [keyof Row]
      ? Row
      : Row & { [Key in Exclude<KeyOfAny<Every>, keyof Row>]: PropertyOfAny<Every, Key> }
    : { [Key in KeyOfAny<Every>]: PropertyOfAny<Every, Key> }
  : never;

/**
 * The entity of a helper that any check may call. With codegen, each check's own is exact, and no one
 * type both takes all of those and has the properties of all.
 */
type AnyEntity<Entities extends EntityTypes> = Register extends { checks: infer Uses }
  ? [keyof Uses] extends [never]
    ? RowOfAny<Entities>
    : Untyped
  : RowOfAny<Entities>;

/** Loads a row in a batch with others. Gives null if there is none, or no id. */
export type Load<Entities extends EntityTypes = EntityTypes> = <
  Name extends keyof Entities & string,
>(
  type: Name,
  id: Id | null | undefined,
) => Promise<RowOf<Entities[Name]> | null>;

/** Whether the caller holds a permission site-wide, or in one of a row's groups. */
export type Holds<Entities extends EntityTypes = EntityTypes> = (
  name: PermissionName,
  type: keyof Entities & string,
  id: Id | null | undefined,
) => Promise<boolean>;

/**
 * Members that Fieldgate always gives, and that an object made by hand may leave out. They still read
 * as present: TypeScript adds no `undefined` to an optional member whose type mentions `void`.
 */
export type Omittable<Members> = {
  [Key in keyof Partial<Members>]: Members[Key] | (Members[Key] & void);
};

interface CheckExtras<Entities extends EntityTypes, Params> {
  /** The rule's `with`, or `{}`. */
  readonly params: Params;
  readonly holds: Holds<Entities>;
}

/** What a check may read. The engine records what it does read. */
export interface CheckInput<
  Entities extends EntityTypes = EntityTypes,
  Entity = AnyEntity<Entities>,
  Parent = Untyped,
  Args = Untyped,
  Params = AnyParams,
> extends Omittable<CheckExtras<Entities, Params>> {
  readonly account: Account;
  /** The object at hand. Reading it keeps the decision from outliving the operation. */
  readonly parent: Parent;
  readonly args: Args;
  /** The row that the rule's `entity` names, always from its loader. */
  readonly entity: Entity;
  readonly load: Load<Entities>;
  /** The value of a cache context, by which the decision then varies. */
  readonly vary: (name: string) => Untyped;
  /** Reading it keeps the decision from outliving the operation. */
  readonly context: Untyped;
}

/** `true` is allowed and `false` is neutral. */
export type Check<Input = CheckInput> = (input: Input) => MaybePromise<AccessResult | boolean>;

/** What a `where` may read. It never sees a row. */
export interface WhereInput<Entities extends EntityTypes = EntityTypes, Params = AnyParams>
  extends
    Pick<CheckInput<Entities>, 'account' | 'load' | 'vary' | 'context'>,
    Omittable<{ readonly params: Params }> {}

/** All that Fieldgate gives a `where`. It may gain members, so build a `WhereInput` by hand instead. */
export interface WhereRunInput<
  Entities extends EntityTypes = EntityTypes,
  Params = AnyParams,
  Args = Untyped,
> extends WhereInput<Entities, Params> {
  readonly params: Params;
  /** When the caller's account was read for this operation. It is not enumerable. */
  readonly now: Date;
  /** The arguments of the rule's field. A type's rule has none. It is not enumerable. */
  readonly args: Args;
}

/** A check that describes the rows which it allows, so that a database can run it too. */
export interface WhereCheck<
  Entities extends EntityTypes = EntityTypes,
  Result = unknown,
  Params = AnyParams,
  Input = WhereInput<Entities, Params>,
> {
  where(input: Input): MaybePromise<Result>;
  /** The seconds for which a response that rests on it may be cached. The default is 0. */
  maxAge?: number;
  /** What a client is told when it denies, in place of Fieldgate's code and message. */
  error?: OwnError;
}

type InlineWhere<
  Entities extends EntityTypes,
  Result,
  Params = AnyParams,
  Args = Untyped,
> = WhereCheck<Entities, Result, Params, WhereRunInput<Entities, Params, Args>>;

type AnyCheck<Entities extends EntityTypes> =
  | Check<CheckInput<Entities> & CheckExtras<Entities, AnyParams>>
  | InlineWhere<Entities, Condition<Entities>>;

/** A cached decision that a fresh run of its check contradicted. */
export interface Difference {
  readonly check: string;
  readonly tags: readonly string[];
  readonly cached: AccessState;
  readonly fresh: AccessState;
}

export interface CacheOptions {
  /** The most decisions to keep. The default is 100,000. */
  max?: number;
  /** The share of hits, from 0 to 1, to decide again and compare. */
  verify?: number;
  /** The seconds for which a loader's replica may lag. Nothing with a tag that was invalidated so recently is kept. */
  replicaLag?: number;
  /** Takes the place of the warning that each difference is logged with. */
  onDifference?(difference: Difference): unknown;
}

/** The options whose types are the same for every application. */
export interface CommonOptions extends ConfigOptions {
  /** Values of a request that decisions may vary by, such as its tenant. */
  cacheContexts?: Record<string, (context: Untyped) => unknown>;
  /** `false` keeps no decision beyond its operation. */
  cache?: boolean | CacheOptions;
  /** Shares invalidations between processes. */
  invalidation?: Invalidation;
  /** Where roles are kept. The configured roles then only seed it. */
  roleStore?: RoleStore;
  /** Has an account's `extraPermissions` count site-wide. */
  allowExtraPermissions?: boolean;
  /** Makes warnings errors. */
  strict?: boolean;
  /** Makes notices errors. A later release may add a notice, and so stop a program that sets this. */
  failOnNotices?: boolean;
  /** The codes of warnings and notices to leave out. */
  ignore?: readonly string[];
  logger?: Logger;
}

type ParamsOf<Use> = Use extends { params: infer Params } ? Params : AnyParams;

/** A check with the types that `fieldgate/codegen` found in the schema. */
type RegisteredCheck<Entities extends EntityTypes, Use> = Use extends {
  parent: infer Parent;
  args: infer Args;
  entity: infer Name;
}
  ? | Check<
        CheckInput<
          Entities,
          Name extends keyof Entities ? RowOf<Entities[Name]> : undefined,
          Parent,
          Args,
          ParamsOf<Use>
        > &
          CheckExtras<Entities, ParamsOf<Use>>
      >
    | ([Name] extends [keyof Entities]
        ? InlineWhere<Entities, Condition<Entities, Name>, ParamsOf<Use>, Args>
        : never)
  : never;

type ChecksOption<Entities extends EntityTypes> = Register extends { checks: infer Uses }
  ? [keyof Uses] extends [never]
    ? { checks?: Record<string, AnyCheck<Entities>> }
    : { checks: { [Name in keyof Uses]: RegisteredCheck<Entities, Uses[Name]> } }
  : { checks?: Record<string, AnyCheck<Entities>> };

/** The names that are written out as an `addPermission`, and that codegen has not found. */
type UnknownAddPermission<Type> = Type extends { addPermission: infer Name extends string }
  ? string extends Name
    ? never
    : Exclude<Name, PermissionName>
  : never;

/** Asks nothing of an entity unless it has such a name, since its class may have a member of its own. */
type CheckedEntities<Entities extends EntityTypes> = Register extends { permission: string }
  ? {
      entities?: {
        [Name in keyof Entities]: [UnknownAddPermission<Entities[Name]>] extends [never]
          ? unknown
          : { load: unknown; addPermission?: PermissionName };
      };
    }
  : unknown;

export type AccessOptions<Entities extends EntityTypes = EntityTypes> = CommonOptions & {
  entities?: Entities;
} & CheckedEntities<NoInfer<Entities>> &
  ChecksOption<NoInfer<Entities>>;

/** The options as the engine sees them. */
export interface EngineOptions extends CommonOptions {
  entities?: Record<string, EntityType>;
  checks?: Record<string, Check | WhereCheck>;
}
