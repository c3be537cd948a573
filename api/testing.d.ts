import {
  GraphQLFieldResolver,
  DocumentNode,
  FormattedExecutionResult,
  GraphQLSchema,
} from "graphql";
declare const DEPENDENCY_KINDS: readonly ["module", "config", "content"];
type DependencyKind = (typeof DEPENDENCY_KINDS)[number];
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
type MaybePromise<T> = T | Promise<T>;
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
interface CacheStats {
  readonly hits: number;
  readonly misses: number;
  readonly size: number;
  readonly evictions: number;
  readonly differences: number;
}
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
type Id = string | number | bigint;
type Found = Id | readonly (Id | null | undefined)[] | null | undefined;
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
type RoleUpdate = Pick<RoleDefinition, "label" | "weight" | "isAdmin">;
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
type Reach = "no" | "check" | "some rows" | "yes";
type AccessMatrix = Record<string, Record<string, Reach>>;
type AnyAccess = Omit<Access, "scope" | "scopeFor">;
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
interface FilterTest {
  select(filter: Filter): MaybePromise<Iterable<Id>> | PromiseLike<Iterable<Id>>;
  ids?: readonly Id[];
  idArg?: string;
  context?: object;
}
interface RunOptions {
  variables?: Record<string, unknown>;
  operationName?: string;
  context?: object;
  rootValue?: object;
}
interface AccessTester {
  run(
    user: User | null,
    operation: string | DocumentNode,
    options?: RunOptions,
  ): Promise<FormattedExecutionResult<Record<string, Untyped>>>;
  assertFilter(user: User | null, coordinate: string, test: FilterTest): Promise<string[]>;
  matrix(): AccessMatrix;
}
declare function createTester(
  source: GraphQLSchema,
  access: AnyAccess,
  options?: Omit<GuardOptions, "account">,
): AccessTester;
export { createTester };
export type { AccessMatrix, AccessTester, FilterTest, RunOptions };
