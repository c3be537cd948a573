import { GraphQLFieldResolver, GraphQLSchema } from "graphql";
interface Cacheability {
  readonly cacheTags: readonly string[];
  readonly cacheContexts: readonly string[];
  readonly maxAge: number;
}
type AccessState = "allowed" | "neutral" | "forbidden";
interface PermissionHolder<Name extends string> {
  readonly hasPermission: (name: Name) => boolean;
}
declare class AccessResult implements Cacheability {
  #private;
  readonly state: AccessState;
  readonly reason: string | undefined;
  readonly error: OwnError | undefined;
  readonly cacheTags: readonly string[];
  readonly cacheContexts: readonly string[];
  readonly maxAge: number;
  private constructor();
  static allowed(): AccessResult;
  static neutral(reason?: string): AccessResult;
  static forbidden(reason?: string): AccessResult;
  static allowedIf(condition: boolean, reason?: string): AccessResult;
  static forbiddenIf(condition: boolean, reason?: string): AccessResult;
  static allowedIfHasPermission<Name extends string>(
    account: PermissionHolder<Name>,
    name: NoInfer<Name>,
  ): AccessResult;
  static allowedIfHasPermissions<Name extends string>(
    account: PermissionHolder<Name>,
    names: readonly NoInfer<Name>[],
    conjunction?: "AND" | "OR",
  ): AccessResult;
  isAllowed(): boolean;
  isNeutral(): boolean;
  isForbidden(): boolean;
  withError(error: OwnError): AccessResult;
  addCacheTags(tags: readonly string[]): AccessResult;
  addCacheContexts(names: readonly string[]): AccessResult;
  addCacheableDependency(dependency: object | null | undefined): AccessResult;
  setCacheMaxAge(seconds: number): AccessResult;
  cachePerUser(): AccessResult;
  cachePerPermissions(): AccessResult;
  andIf(other: AccessResult): AccessResult;
  orIf(other: AccessResult): AccessResult;
}
interface OwnError {
  readonly code: string;
  readonly message: string;
}
interface Logger {
  warn(message: string): void;
  error(message: string, cause: unknown): void;
}
declare const DEPENDENCY_KINDS: readonly ["module", "config", "content"];
type DependencyKind = (typeof DEPENDENCY_KINDS)[number];
type Dependencies = Partial<Record<DependencyKind, readonly string[]>>;
interface PermissionDefinition {
  title?: string;
  titleArgs?: Record<string, string | number>;
  description?: string;
  "restrict access"?: boolean;
  warning?: string;
  dependencies?: Dependencies;
  provider?: string;
}
type PermissionDefinitions = Record<string, PermissionDefinition | string>;
interface Register {}
type PermissionName = Register extends {
  permission: infer Name extends string;
}
  ? Name
  : string;
type Untyped = any;
interface Membership {
  type: string;
  id: string | number | bigint;
  roles: readonly string[];
  extraPermissions?: readonly string[] | null | undefined;
}
type IfRead<Type> = Type | NonNullable<unknown> | null | undefined;
interface User {
  id: string | number | bigint;
  roles: readonly string[];
  attributes?: object;
  memberships?: IfRead<readonly Membership[]>;
  extraPermissions?: IfRead<readonly string[]>;
  onlyPermissions?: readonly string[] | undefined;
  scopes?: IfRead<readonly string[]>;
}
interface Identity {
  readonly id: string;
  readonly roles: readonly string[];
  readonly attributes: Readonly<Record<string, Untyped>>;
  readonly isAnonymous: boolean;
}
interface Account extends Identity {
  readonly hasPermission: (name: PermissionName) => boolean;
}
interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}
interface Problem extends Place {
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly code?: string;
}
interface Notice extends Place {
  readonly code: string;
  readonly message: string;
}
declare class ConfigurationError extends Error {
  readonly problems: readonly Problem[];
  readonly name = "ConfigurationError";
  constructor(problems: readonly Problem[]);
}
declare const ROLE_SCOPES: readonly ["individual", "insider", "outsider"];
type RoleScope = (typeof ROLE_SCOPES)[number];
interface RoleDefinition {
  id: string;
  label?: string;
  permissions?: readonly string[];
  isAdmin?: boolean;
  weight?: number;
  groupType?: string;
  scope?: RoleScope;
  globalRole?: string;
}
interface Role {
  readonly id: string;
  readonly label: string;
  readonly translations: Readonly<Record<string, string>>;
  readonly weight: number;
  readonly isAdmin: boolean;
  readonly status: boolean;
  readonly permissions: readonly string[];
  readonly extra: Readonly<Record<string, unknown>>;
  readonly groupType?: string;
  readonly scope?: RoleScope;
  readonly globalRole?: string;
}
interface Written {
  readonly coordinate: string;
  readonly place: Place;
}
interface RowReference {
  readonly entity?: string | undefined;
  readonly idArg?: string | undefined;
  readonly idField?: string | undefined;
  readonly idFrom?: string | undefined;
  readonly optional?: boolean | undefined;
  readonly creates?: string | undefined;
  readonly updates?: string | undefined;
  readonly ignores?: readonly string[] | undefined;
}
type Params = Readonly<Record<string, unknown>>;
interface PermissionRule extends Written, RowReference {
  readonly kind: "permission";
  readonly all: readonly string[];
  readonly any: readonly string[];
}
interface CheckRule extends Written, RowReference {
  readonly kind: "check";
  readonly check: string;
  readonly entity: string | undefined;
  readonly idArg: string | undefined;
  readonly idField: string | undefined;
  readonly params?: Params;
}
interface ClaimRule extends Written {
  readonly kind: "role" | "scope";
  readonly spelling?: string;
  readonly all: readonly string[];
  readonly any: readonly string[];
}
interface NeverRule extends Written {
  readonly kind: "never";
}
type StaticRule = PermissionRule | ClaimRule | NeverRule;
type SingleRule = StaticRule | CheckRule;
type OneOrMore<Item> = Item | readonly Item[];
type Flag = "TRUE" | "FALSE" | boolean;
type CheckRequirement = RowReference & {
  check: string;
  with?: Readonly<Record<string, unknown>>;
};
type PermissionRequirement = RowReference & {
  all?: readonly string[];
  any?: readonly string[];
};
type Invalidation$1 = {
  entity: string;
} & Pick<RowReference, "idArg" | "idFrom">;
interface Requirements {
  _permission?: string | OneOrMore<PermissionRequirement>;
  _custom_access?: OneOrMore<string | CheckRequirement>;
  _any?: OneOrMore<readonly (PermissionRequirement | CheckRequirement)[]>;
  _role?: string;
  _user_is_logged_in?: Flag;
  _access?: Flag;
  _omit_denied?: Flag;
  _invalidates?: OneOrMore<string | Invalidation$1>;
}
type RuleDefinitions = Record<
  string,
  Requirements & {
    requirements?: Requirements;
  }
>;
type RoleUpdate = Pick<RoleDefinition, "label" | "weight" | "isAdmin">;
declare class RoleChangeError extends Error {
  readonly name = "RoleChangeError";
}
interface RoleStore {
  readonly kind: "yaml" | "postgres";
}
declare function yamlRoleStore(dir: string | URL): RoleStore;
declare const SIMPLE_TYPES: readonly ["string", "integer", "number", "boolean", "date", "uuid"];
type PropertyType =
  | (typeof SIMPLE_TYPES)[number]
  | {
      readonly enum: readonly string[];
    };
interface Link {
  readonly relation: string;
  readonly entity: string;
  readonly isMany: boolean;
  readonly from: string;
  readonly to: string;
  readonly type: PropertyType;
}
interface Invalidation {
  open(log: InvalidationTarget, logger: Logger): InvalidationChannel;
}
interface InvalidationTarget {
  record(tags: readonly string[]): void;
  recordEverything(): void;
}
interface InvalidationChannel {
  publish(tags: readonly string[]): Promise<void>;
  catchUp(): Promise<boolean>;
  close(): Promise<void>;
}
interface CacheStats {
  readonly hits: number;
  readonly misses: number;
  readonly size: number;
  readonly evictions: number;
  readonly differences: number;
}
type Value = string | number | boolean;
type Order = "lt" | "lte" | "gt" | "gte";
interface OfProperty {
  readonly property: string;
  readonly type: PropertyType;
}
interface InPredicate extends OfProperty {
  readonly kind: "in";
  readonly values: readonly Value[];
}
interface OrderPredicate extends OfProperty {
  readonly kind: "order";
  readonly order: Order;
  readonly value: Value;
}
interface NullPredicate extends OfProperty {
  readonly kind: "null";
}
interface PrefixPredicate extends OfProperty {
  readonly kind: "prefix";
  readonly prefix: string;
}
interface OverlapPredicate extends OfProperty {
  readonly kind: "overlap";
  readonly values: readonly Value[];
}
interface PairPredicate extends OfProperty {
  readonly kind: "pair";
  readonly order: Order | "equal";
  readonly other: string;
}
interface Step extends Link {
  readonly condition: Predicate;
}
interface ReachesPredicate<Extra = never> {
  readonly kind: "reaches";
  readonly id: string;
  readonly type: PropertyType;
  readonly paths: readonly (readonly Step[])[];
  readonly where: Test<Extra>;
  readonly while: Predicate<Extra>;
}
interface RelatedPredicate<Extra = never> extends Link {
  readonly kind: "related";
  readonly condition: Predicate<Extra>;
}
interface JunctionPredicate<Extra = never> {
  readonly kind: "and" | "or";
  readonly conditions: readonly Test<Extra>[];
}
interface NotPredicate<Extra = never> {
  readonly kind: "not";
  readonly condition: Test<Extra>;
}
type Test<Extra = never> =
  | InPredicate
  | OrderPredicate
  | NullPredicate
  | PrefixPredicate
  | OverlapPredicate
  | PairPredicate
  | ReachesPredicate<Extra>
  | RelatedPredicate<Extra>
  | JunctionPredicate<Extra>
  | NotPredicate<Extra>
  | Extra;
type Predicate<Extra = never> = Test<Extra> | boolean;
interface AnyFilter<Name extends string = string> {
  readonly entity: Name;
  readonly condition: Predicate;
}
interface Filter<Name extends string = string> {
  readonly entity: Name;
  readonly condition: BasicTest | boolean;
}
type BasicTest =
  | InPredicate
  | OrderPredicate
  | NullPredicate
  | (Link & {
      readonly kind: "related";
      readonly condition: BasicTest | boolean;
    })
  | {
      readonly kind: "and" | "or";
      readonly conditions: readonly BasicTest[];
    }
  | {
      readonly kind: "not";
      readonly condition: BasicTest;
    };
type MaybePromise<T> = T | Promise<T>;
type PermissionCallback = () => MaybePromise<PermissionDefinitions>;
type AlterPermissions = (
  definitions: Record<string, PermissionDefinition>,
) => MaybePromise<PermissionDefinitions | void>;
interface ConfigOptions {
  config?: string | URL | readonly (string | URL)[];
  permissions?: PermissionDefinitions;
  roles?: readonly RoleDefinition[];
  rules?: RuleDefinitions;
  permissionCallbacks?: Record<string, PermissionCallback>;
  alterPermissions?: AlterPermissions;
}
declare class PropertyOperand<Name extends string = string> {
  protected readonly property: Name;
  constructor(name: Name);
}
declare function property<const Name extends string>(name: Name): PropertyOperand<Name>;
type DeclaredType =
  | PropertyType
  | (string & {})
  | {
      readonly list: PropertyType | (string & {});
    };
type Relation =
  | {
      entity: string;
      key: string;
    }
  | {
      entity: string;
      foreignKey: string;
      load(
        ids: string[],
        context: Untyped,
        ...filter: Filter[]
      ): Iterable<object> | PromiseLike<Iterable<object>>;
    };
interface Operands {
  string: string;
  uuid: string;
  boolean: boolean;
  integer: number | bigint | string;
  number: number;
  date: Date | string;
}
type OperandOf<Type> = Type extends keyof Operands
  ? Operands[Type]
  : Type extends {
        enum: readonly (infer Value)[];
      }
    ? Value
    : Operands[keyof Operands];
interface Equality<Operand> {
  not?: Operand;
  in?: readonly Operand[];
  notIn?: readonly Operand[];
  isNull?: boolean;
}
type Ordering<Operand> = {
  [Order in "lt" | "lte" | "gt" | "gte"]?: Operand;
};
type Alike<Properties, Type> = {
  [Key in keyof Properties & string]: Properties[Key] extends Type
    ? Key
    : Type extends Properties[Key]
      ? Key
      : never;
}[keyof Properties & string];
type SingleCondition<Type, Operand> =
  | Operand
  | (Equality<Operand> &
      Ordering<
        Type extends
          | "string"
          | "uuid"
          | "boolean"
          | {
              enum: unknown;
            }
          ? never
          : Operand
      > & {
        startsWith?: "string" extends Type ? string : never;
      });
type PropertyCondition<Properties, Type> = [Type] extends [
  {
    list: infer Item;
  },
]
  ? {
      hasSome: readonly OperandOf<Item>[];
    }
  : | SingleCondition<Type, OperandOf<Type> | PropertyOperand<Alike<Properties, Type>>>
    | ({
        list: "string";
      } extends Type
        ? {
            hasSome: readonly OperandOf<Type>[];
          }
        : never);
type RelationCondition<Entities extends Record<string, object>, Link> = Link extends {
  entity: infer Name;
}
  ? Link extends {
      key: string;
    }
    ? {
        is: Condition<Entities, Name & keyof Entities>;
      }
    : {
        some?: Condition<Entities, Name & keyof Entities>;
        none?: Condition<Entities, Name & keyof Entities>;
        every?: Condition<Entities, Name & keyof Entities>;
      }
  : never;
type PartOf<Type, Key extends "properties" | "relations"> = Type extends {
  [K in Key]: infer Part;
}
  ? Part
  : object;
type RelationsTo<Entities, From extends keyof Entities, To> = From extends unknown
  ? NamesLeadingTo<PartOf<Entities[From], "relations">, To>
  : never;
type NamesLeadingTo<Relations, To> = {
  [Key in keyof Relations]: Relations[Key] extends {
    entity: infer Name;
  }
    ? To extends Name
      ? Key
      : never
    : never;
}[keyof Relations];
interface Reaches<Entities extends Record<string, object>, Name extends keyof Entities> {
  via:
    | RelationsTo<Entities, Name, Name>
    | readonly RelationsTo<Entities, keyof Entities, keyof Entities>[];
  where: Condition<Entities, Name>;
  while?: Condition<Entities, Name>;
}
type ConditionObject<Entities extends Record<string, object>, Name extends keyof Entities> = {
  [Key in keyof PartOf<Entities[Name], "properties">]?: PropertyCondition<
    PartOf<Entities[Name], "properties">,
    PartOf<Entities[Name], "properties">[Key]
  >;
} & {
  [Key in keyof PartOf<Entities[Name], "relations">]?: RelationCondition<
    Entities,
    PartOf<Entities[Name], "relations">[Key]
  >;
} & {
  HAS?: PermissionName;
  AND?: readonly Condition<Entities, Name>[];
  OR?: readonly Condition<Entities, Name>[];
  NOT?: Condition<Entities, Name>;
} & ("REACHES" extends keyof (PartOf<Entities[Name], "properties"> &
    PartOf<Entities[Name], "relations">)
    ? unknown
    : {
        REACHES?: Reaches<Entities, Name>;
      });
type Merged<Parts> = {
  [Key in keyof Parts]: Parts[Key];
};
type Unchecked = "" | NonNullable<unknown> | undefined | UncheckedObject | readonly Unchecked[];
interface UncheckedObject {
  readonly [key: string]: Unchecked;
}
type Condition<
  Entities extends Record<string, object>,
  Name extends keyof Entities = keyof Entities,
> =
  | boolean
  | (string extends keyof Entities
      ? UncheckedObject
      : Name extends unknown
        ? Merged<ConditionObject<Entities, Name>>
        : never);
type Id = string | number | bigint;
type Found = Id | readonly (Id | null | undefined)[] | null | undefined;
type AnyParams = Readonly<Record<string, Untyped>>;
interface WriteInput {
  readonly account: Account;
  readonly context: Untyped;
}
interface EntityType<Row = Untyped> {
  load(
    ids: string[],
    context: Untyped,
  ): Iterable<Row | null | undefined> | PromiseLike<Iterable<Row | null | undefined>>;
  id?: string | ((row: Row) => Id);
  parseId?(id: string): Id | null | undefined;
  tags?(row: Row): readonly string[];
  maxAge?: number;
  varyBy?: readonly string[];
  properties?: Readonly<Record<string, DeclaredType>>;
  relations?: Readonly<Record<string, Relation>>;
  idFrom?: Readonly<
    Record<string, (args: Untyped, context: Untyped) => Found | PromiseLike<Found>>
  >;
  group?: string;
  in?: string | readonly string[];
  exists?: object;
  addPermission?: PermissionName;
  writes?: Readonly<Record<string, (args: Untyped, input: WriteInput) => MaybePromise<object>>>;
}
type GivenEntityType =
  | EntityType
  | Omit<
      EntityType,
      "properties" | "relations" | "idFrom" | "group" | "in" | "exists" | "writes" | "addPermission"
    >;
type EntityTypes = Record<string, GivenEntityType>;
type RowOf<Type extends GivenEntityType> =
  Awaited<ReturnType<Type["load"]>> extends Iterable<infer Row> ? NonNullable<Row> : never;
type RowOfAny<Entities extends EntityTypes> = AnyRow<
  {
    [Name in keyof Entities]: RowOf<Entities[Name]>;
  }[keyof Entities]
>;
type KeyOfAny<Row> = Row extends unknown ? keyof Row : never;
type PropertyOfAny<Row, Key> = Row extends unknown ? Row[Key & keyof Row] : never;
type AnyRow<Row, Every = Row> = Row extends unknown
  ? [Every] extends [Row]
    ? [KeyOfAny<Every>] extends [keyof Row]
      ? Row
      : Row & {
          [Key in Exclude<KeyOfAny<Every>, keyof Row>]: PropertyOfAny<Every, Key>;
        }
    : {
        [Key in KeyOfAny<Every>]: PropertyOfAny<Every, Key>;
      }
  : never;
type AnyEntity<Entities extends EntityTypes> = Register extends {
  checks: infer Uses;
}
  ? [keyof Uses] extends [never]
    ? RowOfAny<Entities>
    : Untyped
  : RowOfAny<Entities>;
type Load<Entities extends EntityTypes = EntityTypes> = <Name extends keyof Entities & string>(
  type: Name,
  id: Id | null | undefined,
) => Promise<RowOf<Entities[Name]> | null>;
type Holds<Entities extends EntityTypes = EntityTypes> = (
  name: PermissionName,
  type: keyof Entities & string,
  id: Id | null | undefined,
) => Promise<boolean>;
type Omittable<Members> = {
  [Key in keyof Partial<Members>]: Members[Key] | (Members[Key] & void);
};
interface CheckExtras<Entities extends EntityTypes, Params> {
  readonly params: Params;
  readonly holds: Holds<Entities>;
}
interface CheckInput<
  Entities extends EntityTypes = EntityTypes,
  Entity = AnyEntity<Entities>,
  Parent = Untyped,
  Args = Untyped,
  Params = AnyParams,
> extends Omittable<CheckExtras<Entities, Params>> {
  readonly account: Account;
  readonly parent: Parent;
  readonly args: Args;
  readonly entity: Entity;
  readonly load: Load<Entities>;
  readonly vary: (name: string) => Untyped;
  readonly context: Untyped;
}
type Check<Input = CheckInput> = (input: Input) => MaybePromise<AccessResult | boolean>;
interface WhereInput<Entities extends EntityTypes = EntityTypes, Params = AnyParams>
  extends
    Pick<CheckInput<Entities>, "account" | "load" | "vary" | "context">,
    Omittable<{
      readonly params: Params;
    }> {}
interface WhereRunInput<
  Entities extends EntityTypes = EntityTypes,
  Params = AnyParams,
  Args = Untyped,
> extends WhereInput<Entities, Params> {
  readonly params: Params;
  readonly now: Date;
  readonly args: Args;
}
interface WhereCheck<
  Entities extends EntityTypes = EntityTypes,
  Result = unknown,
  Params = AnyParams,
  Input = WhereInput<Entities, Params>,
> {
  where(input: Input): MaybePromise<Result>;
  maxAge?: number;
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
interface Difference {
  readonly check: string;
  readonly tags: readonly string[];
  readonly cached: AccessState;
  readonly fresh: AccessState;
}
interface CacheOptions {
  max?: number;
  verify?: number;
  replicaLag?: number;
  onDifference?(difference: Difference): unknown;
}
interface CommonOptions extends ConfigOptions {
  cacheContexts?: Record<string, (context: Untyped) => unknown>;
  cache?: boolean | CacheOptions;
  invalidation?: Invalidation;
  roleStore?: RoleStore;
  allowExtraPermissions?: boolean;
  strict?: boolean;
  failOnNotices?: boolean;
  ignore?: readonly string[];
  logger?: Logger;
}
type ParamsOf<Use> = Use extends {
  params: infer Params;
}
  ? Params
  : AnyParams;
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
type ChecksOption<Entities extends EntityTypes> = Register extends {
  checks: infer Uses;
}
  ? [keyof Uses] extends [never]
    ? {
        checks?: Record<string, AnyCheck<Entities>>;
      }
    : {
        checks: {
          [Name in keyof Uses]: RegisteredCheck<Entities, Uses[Name]>;
        };
      }
  : {
      checks?: Record<string, AnyCheck<Entities>>;
    };
type UnknownAddPermission<Type> = Type extends {
  addPermission: infer Name extends string;
}
  ? string extends Name
    ? never
    : Exclude<Name, PermissionName>
  : never;
type CheckedEntities<Entities extends EntityTypes> = Register extends {
  permission: string;
}
  ? {
      entities?: {
        [Name in keyof Entities]: [UnknownAddPermission<Entities[Name]>] extends [never]
          ? unknown
          : {
              load: unknown;
              addPermission?: PermissionName;
            };
      };
    }
  : unknown;
type AccessOptions<Entities extends EntityTypes = EntityTypes> = CommonOptions & {
  entities?: Entities;
} & CheckedEntities<NoInfer<Entities>> &
  ChecksOption<NoInfer<Entities>>;
interface Removed {
  readonly permissions: string[];
  readonly roles: string[];
}
interface ChangeOptions {
  by?: string;
}
interface Roles {
  list(): Role[];
  create(role: RoleDefinition, options?: ChangeOptions): Promise<void>;
  update(id: string, update: RoleUpdate, options?: ChangeOptions): Promise<void>;
  delete(id: string, options?: ChangeOptions): Promise<void>;
  grant(id: string, names: readonly string[], options?: ChangeOptions): Promise<void>;
  revoke(id: string, names: readonly string[], options?: ChangeOptions): Promise<void>;
}
interface WhyPart {
  readonly kind: "all" | "any" | "rule" | "permission" | "condition" | "write" | "note";
  readonly allowed: boolean;
  readonly text: string;
  readonly rule?: SingleRule;
  readonly parts: readonly WhyPart[];
}
interface Why {
  readonly allowed: boolean;
  readonly parts: readonly WhyPart[];
  toString(): string;
}
interface ScopeInfo {
  readonly schema: object;
  readonly variableValues: object;
}
interface FilterOptions {
  partial?: boolean;
  idArg?: string | undefined;
  args?: Arguments | undefined;
}
interface ScopeForOptions {
  schema?: object | undefined;
  context?: unknown;
}
interface WhoCanOptions {
  args?: Arguments | undefined;
  id?: Id | object | undefined;
  schema?: object | undefined;
  context?: unknown;
}
type Arguments =
  | Readonly<Record<string, unknown>>
  | (Readonly<Record<string, Untyped>> & {
      readonly then?: never;
    });
interface ScopeExtras<Entities extends EntityTypes> {
  readonly assert: (coordinate: string, args?: Arguments, id?: Id | object) => Promise<void>;
  readonly why: (coordinate: string, args?: Arguments, id?: Id | object) => Promise<Why>;
  readonly holds: Holds<Entities>;
  readonly filter: (coordinate: string, options?: FilterOptions) => Promise<Filter>;
  readonly prime: <List extends readonly (object | null | undefined)[]>(
    type: keyof Entities & string,
    rows: List,
  ) => List;
}
interface Scope<Entities extends EntityTypes = EntityTypes> extends Omittable<
  ScopeExtras<Entities>
> {
  readonly account: Account;
  readonly load: Load<Entities>;
  readonly can: (coordinate: string, args?: Arguments, id?: Untyped) => Promise<AccessResult>;
  readonly cacheability: Cacheability;
}
interface AccessExtras<Entities extends EntityTypes> {
  readonly scopeFor: (
    user: User | null | undefined,
    options?: ScopeForOptions,
  ) => Promise<Scope<Entities>>;
  readonly whoCan: <Each extends User | null | undefined>(
    users: Iterable<Each>,
    coordinate: string,
    options?: WhoCanOptions,
  ) => Promise<Each[]>;
}
interface Access<Entities extends EntityTypes = EntityTypes> extends Omittable<
  AccessExtras<Entities>
> {
  readonly problems: readonly Problem[];
  readonly notices: readonly Notice[];
  readonly roles: Roles;
  account(user: User | null | undefined): Account;
  scope(context: unknown, info?: ScopeInfo): Promise<Scope<Entities>>;
  invalidate(tags: readonly string[]): Promise<void>;
  reload(): Promise<void>;
  removeDependency(kind: DependencyKind, name: string, options?: ChangeOptions): Promise<Removed>;
  stats(): CacheStats;
  close(): Promise<void>;
}
type AccountOption<Context> = (context: Context) => MaybePromise<User | null | undefined>;
type AnyAccess = Omit<Access, "scope" | "scopeFor">;
declare function createAccess<const Entities extends EntityTypes = EntityTypes>(
  typedOptions?: AccessOptions<Entities>,
): Promise<Access<Entities>>;
interface Limits {
  readonly questions: number;
  readonly ids: number;
  readonly inputDepth: number;
}
interface EventExtras<Context> {
  readonly context: Context;
  readonly args: Readonly<Record<string, Untyped>>;
  readonly operationType: "query" | "mutation" | "subscription" | undefined;
  readonly operationName: string | undefined;
}
interface DecisionEvent<Context = Untyped> extends Omittable<EventExtras<Context>> {
  readonly coordinate: string;
  readonly path: readonly (string | number)[];
  readonly accountId: string;
  readonly state: AccessState;
  readonly reason: string | undefined;
  readonly rule: SingleRule | undefined;
  readonly cached: boolean;
  readonly enforced: boolean;
  readonly fault: Error | undefined;
}
interface DifferenceEvent<Context = Untyped> extends DecisionEvent<Context> {
  readonly direction: "looser" | "stricter";
  readonly isCertain: boolean;
  readonly why: Why;
}
interface CompareOptions<Context = Untyped> {
  isDenial(error: Untyped): boolean;
  onDifference(event: DifferenceEvent<Context>): unknown;
}
interface Denial extends Omittable<{
  readonly rule: SingleRule | undefined;
}> {
  readonly coordinate: string;
  readonly account: Account;
  readonly result: AccessResult;
}
interface GuardOptions<Context = Untyped> {
  account: AccountOption<Context>;
  unguarded?: "deny" | "allow";
  mutationNamespaces?: readonly string[];
  fieldResolver?: GraphQLFieldResolver<Untyped, Untyped>;
  exposeReasons?: boolean;
  denialError?(denial: Denial): OwnError | null | undefined | void;
  standardDirectives?: "enforce" | "ignore";
  mode?: "enforce" | "report";
  onDecision?(event: DecisionEvent<Context>): unknown;
  compare?: CompareOptions<Context>;
  limits?: Partial<Limits>;
}
interface PermissionsFieldOptions {
  name?: string;
  queryType?: string;
}
interface SchemaPart {
  readonly typeDefs: string;
  readonly resolvers: Record<string, Untyped>;
}
declare function permissionsField(access: AnyAccess, options?: PermissionsFieldOptions): SchemaPart;
declare const directivesSdl: string;
declare function protectSchema<Context = Untyped>(
  schema: GraphQLSchema,
  access: AnyAccess,
  options: GuardOptions<Context>,
): GraphQLSchema;
export {
  AccessResult,
  ConfigurationError,
  PropertyOperand,
  RoleChangeError,
  directivesSdl as accessTypeDefs,
  createAccess,
  permissionsField,
  property,
  protectSchema,
  yamlRoleStore,
};
export type {
  Access,
  AccessOptions,
  AccessState,
  Account,
  AnyFilter,
  CacheOptions,
  CacheStats,
  Cacheability,
  Check,
  CheckInput,
  CompareOptions,
  Condition,
  DecisionEvent,
  Denial,
  Difference,
  DifferenceEvent,
  EntityType,
  Filter,
  FilterOptions,
  GuardOptions,
  Limits,
  Logger,
  Membership,
  Notice,
  OwnError,
  PermissionDefinition,
  PermissionDefinitions,
  PermissionName,
  Problem,
  Register,
  Role,
  RoleDefinition,
  RoleScope,
  RoleStore,
  RuleDefinitions,
  Scope,
  ScopeForOptions,
  User,
  WhereCheck,
  WhereInput,
  WhereRunInput,
  WhoCanOptions,
  Why,
  WhyPart,
  WriteInput,
};
