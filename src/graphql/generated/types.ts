import type { GraphQLResolveInfo, GraphQLScalarType, GraphQLScalarTypeConfig } from 'graphql';
import type { Caller } from '../../engine/Caller.js';
import type { AccessResult } from '../../result/AccessResult.js';
export type Maybe<T> = T | null;
export type InputMaybe<T> = Maybe<T>;
export type Exact<T extends { [key: string]: unknown }> = { [K in keyof T]: T[K] };
export type MakeOptional<T, K extends keyof T> = Omit<T, K> & { [SubKey in K]?: Maybe<T[SubKey]> };
export type MakeMaybe<T, K extends keyof T> = Omit<T, K> & { [SubKey in K]: Maybe<T[SubKey]> };
export type MakeEmpty<T extends { [key: string]: unknown }, K extends keyof T> = { [_ in K]?: never };
export type Incremental<T> = T | { [P in keyof T]?: P extends ' $fragmentName' | '__typename' ? T[P] : never };
export type RequireFields<T, K extends keyof T> = Omit<T, K> & { [P in K]-?: NonNullable<T[P]> };
/** All built-in and custom scalars, mapped to their actual values */
export type Scalars = {
  ID: { input: string; output: string; }
  String: { input: string; output: string; }
  Boolean: { input: boolean; output: boolean; }
  Int: { input: number; output: number; }
  Float: { input: number; output: number; }
  /** A field's arguments, as an object. */
  FieldgateArguments: { input: unknown; output: unknown; }
  /** A check's parameters, as an object. */
  FieldgateParams: { input: unknown; output: unknown; }
};

export type FieldgateCatalog = {
  __typename?: 'FieldgateCatalog';
  /** The entities' group types, by id. */
  groupTypes: Array<FieldgateGroupType>;
  /** By provider, then by name. */
  permissions: Array<FieldgatePermission>;
  /** Site roles and group roles, by weight and then by id. */
  roles: Array<FieldgateRole>;
};

export type FieldgateDecision = {
  __typename?: 'FieldgateDecision';
  allowed: Scalars['Boolean']['output'];
  cacheContexts?: Maybe<Array<Scalars['String']['output']>>;
  cacheTags?: Maybe<Array<Scalars['String']['output']>>;
  /** In seconds. Null if there is no limit. */
  maxAge?: Maybe<Scalars['Float']['output']>;
  reason?: Maybe<Scalars['String']['output']>;
  /** `allowed`, `neutral` or `forbidden`. */
  state?: Maybe<Scalars['String']['output']>;
};

export type FieldgateGroupType = {
  __typename?: 'FieldgateGroupType';
  id: Scalars['String']['output'];
  label: Scalars['String']['output'];
};

export type FieldgatePermission = {
  __typename?: 'FieldgatePermission';
  description?: Maybe<Scalars['String']['output']>;
  name: Scalars['String']['output'];
  provider: Scalars['String']['output'];
  /** Whether only trusted roles should have it. */
  restricted: Scalars['Boolean']['output'];
  title: Scalars['String']['output'];
  warning?: Maybe<Scalars['String']['output']>;
};

export type FieldgatePermissions = {
  __typename?: 'FieldgatePermissions';
  /** What a guard would decide. No resolver runs. */
  can?: Maybe<FieldgateDecision>;
  /** Every permission and role. */
  catalog?: Maybe<FieldgateCatalog>;
  /** The names of the caller's permissions, in order. */
  granted: Array<Scalars['String']['output']>;
  /** The names of the permissions that the caller holds site-wide or in this row's groups, in order. */
  grantedOn: Array<Scalars['String']['output']>;
  has: Scalars['Boolean']['output'];
  /** Whether one of the caller's roles holds every permission. */
  isAdmin: Scalars['Boolean']['output'];
  /** The ids of the caller's roles. */
  roles: Array<Scalars['String']['output']>;
};


export type FieldgatePermissionsCanArgs = {
  args?: InputMaybe<Scalars['FieldgateArguments']['input']>;
  field: Scalars['String']['input'];
  id?: InputMaybe<Scalars['ID']['input']>;
};


export type FieldgatePermissionsCatalogArgs = {
  language?: InputMaybe<Scalars['String']['input']>;
};


export type FieldgatePermissionsGrantedOnArgs = {
  entity: Scalars['String']['input'];
  id: Scalars['ID']['input'];
};


export type FieldgatePermissionsHasArgs = {
  permission: Scalars['String']['input'];
};

export type FieldgateRole = {
  __typename?: 'FieldgateRole';
  /** The id of the site role that an `insider` or `outsider` needs. */
  globalRole?: Maybe<Scalars['String']['output']>;
  /** The type of the groups inside which it grants. Null for a site role. */
  groupType?: Maybe<Scalars['String']['output']>;
  id: Scalars['String']['output'];
  isAdmin: Scalars['Boolean']['output'];
  label: Scalars['String']['output'];
  /** What the role itself grants. */
  permissions: Array<Scalars['String']['output']>;
  /** Who has a group role: `individual`, `insider` or `outsider`. */
  scope?: Maybe<Scalars['String']['output']>;
  /** False if the role is switched off, and so grants nothing. */
  status: Scalars['Boolean']['output'];
  weight: Scalars['Int']['output'];
};

/** The arguments of `@permission`, or those of `@customAccess`. */
export type FieldgateRule = {
  all?: InputMaybe<Array<Scalars['String']['input']>>;
  any?: InputMaybe<Array<Scalars['String']['input']>>;
  check?: InputMaybe<Scalars['String']['input']>;
  creates?: InputMaybe<Scalars['String']['input']>;
  entity?: InputMaybe<Scalars['String']['input']>;
  idArg?: InputMaybe<Scalars['String']['input']>;
  idField?: InputMaybe<Scalars['String']['input']>;
  idFrom?: InputMaybe<Scalars['String']['input']>;
  ignores?: InputMaybe<Array<Scalars['String']['input']>>;
  optional?: InputMaybe<Scalars['Boolean']['input']>;
  updates?: InputMaybe<Scalars['String']['input']>;
  with?: InputMaybe<Scalars['FieldgateParams']['input']>;
};

export type Query = {
  __typename?: 'Query';
  /** What the caller may do. */
  permissions: FieldgatePermissions;
};



export type ResolverTypeWrapper<T> = Promise<T> | T;


export type ResolverWithResolve<TResult, TParent, TContext, TArgs> = {
  resolve: ResolverFn<TResult, TParent, TContext, TArgs>;
};
export type Resolver<TResult, TParent = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>, TArgs = Record<PropertyKey, never>> = ResolverFn<TResult, TParent, TContext, TArgs> | ResolverWithResolve<TResult, TParent, TContext, TArgs>;

export type ResolverFn<TResult, TParent, TContext, TArgs> = (
  parent: TParent,
  args: TArgs,
  context: TContext,
  info: GraphQLResolveInfo
) => Promise<TResult> | TResult;

export type SubscriptionSubscribeFn<TResult, TParent, TContext, TArgs> = (
  parent: TParent,
  args: TArgs,
  context: TContext,
  info: GraphQLResolveInfo
) => AsyncIterable<TResult> | Promise<AsyncIterable<TResult>>;

export type SubscriptionResolveFn<TResult, TParent, TContext, TArgs> = (
  parent: TParent,
  args: TArgs,
  context: TContext,
  info: GraphQLResolveInfo
) => TResult | Promise<TResult>;

export interface SubscriptionSubscriberObject<TResult, TKey extends string, TParent, TContext, TArgs> {
  subscribe: SubscriptionSubscribeFn<{ [key in TKey]: TResult }, TParent, TContext, TArgs>;
  resolve?: SubscriptionResolveFn<TResult, { [key in TKey]: TResult }, TContext, TArgs>;
}

export interface SubscriptionResolverObject<TResult, TParent, TContext, TArgs> {
  subscribe: SubscriptionSubscribeFn<any, TParent, TContext, TArgs>;
  resolve: SubscriptionResolveFn<TResult, any, TContext, TArgs>;
}

export type SubscriptionObject<TResult, TKey extends string, TParent, TContext, TArgs> =
  | SubscriptionSubscriberObject<TResult, TKey, TParent, TContext, TArgs>
  | SubscriptionResolverObject<TResult, TParent, TContext, TArgs>;

export type SubscriptionResolver<TResult, TKey extends string, TParent = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>, TArgs = Record<PropertyKey, never>> =
  | ((...args: any[]) => SubscriptionObject<TResult, TKey, TParent, TContext, TArgs>)
  | SubscriptionObject<TResult, TKey, TParent, TContext, TArgs>;

export type TypeResolveFn<TTypes, TParent = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>> = (
  parent: TParent,
  context: TContext,
  info: GraphQLResolveInfo
) => Maybe<TTypes> | Promise<Maybe<TTypes>>;

export type IsTypeOfResolverFn<T = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>> = (obj: T, context: TContext, info: GraphQLResolveInfo) => boolean | Promise<boolean>;

export type NextResolverFn<T> = () => Promise<T>;

export type DirectiveResolverFn<TResult = Record<PropertyKey, never>, TParent = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>, TArgs = Record<PropertyKey, never>> = (
  next: NextResolverFn<TResult>,
  parent: TParent,
  args: TArgs,
  context: TContext,
  info: GraphQLResolveInfo
) => TResult | Promise<TResult>;





/** Mapping between all available schema types and the resolvers types */
export type ResolversTypes = {
  Boolean: ResolverTypeWrapper<Scalars['Boolean']['output']>;
  FieldgateArguments: ResolverTypeWrapper<Scalars['FieldgateArguments']['output']>;
  FieldgateCatalog: ResolverTypeWrapper<FieldgateCatalog>;
  FieldgateDecision: ResolverTypeWrapper<AccessResult>;
  FieldgateGroupType: ResolverTypeWrapper<FieldgateGroupType>;
  FieldgateParams: ResolverTypeWrapper<Scalars['FieldgateParams']['output']>;
  FieldgatePermission: ResolverTypeWrapper<FieldgatePermission>;
  FieldgatePermissions: ResolverTypeWrapper<Caller>;
  FieldgateRole: ResolverTypeWrapper<FieldgateRole>;
  FieldgateRule: FieldgateRule;
  Float: ResolverTypeWrapper<Scalars['Float']['output']>;
  ID: ResolverTypeWrapper<Scalars['ID']['output']>;
  Int: ResolverTypeWrapper<Scalars['Int']['output']>;
  Query: ResolverTypeWrapper<Record<PropertyKey, never>>;
  String: ResolverTypeWrapper<Scalars['String']['output']>;
};

/** Mapping between all available schema types and the resolvers parents */
export type ResolversParentTypes = {
  Boolean: Scalars['Boolean']['output'];
  FieldgateArguments: Scalars['FieldgateArguments']['output'];
  FieldgateCatalog: FieldgateCatalog;
  FieldgateDecision: AccessResult;
  FieldgateGroupType: FieldgateGroupType;
  FieldgateParams: Scalars['FieldgateParams']['output'];
  FieldgatePermission: FieldgatePermission;
  FieldgatePermissions: Caller;
  FieldgateRole: FieldgateRole;
  FieldgateRule: FieldgateRule;
  Float: Scalars['Float']['output'];
  ID: Scalars['ID']['output'];
  Int: Scalars['Int']['output'];
  Query: Record<PropertyKey, never>;
  String: Scalars['String']['output'];
};

export type AnyAccessDirectiveArgs = {
  rules?: Maybe<Array<FieldgateRule>>;
};

export type AnyAccessDirectiveResolver<Result, Parent, ContextType = unknown, Args = AnyAccessDirectiveArgs> = DirectiveResolverFn<Result, Parent, ContextType, Args>;

export type CanDirectiveArgs = {
  field: Scalars['String']['input'];
  idArg?: Maybe<Scalars['String']['input']>;
};

export type CanDirectiveResolver<Result, Parent, ContextType = unknown, Args = CanDirectiveArgs> = DirectiveResolverFn<Result, Parent, ContextType, Args>;

export type CustomAccessDirectiveArgs = {
  check: Scalars['String']['input'];
  creates?: Maybe<Scalars['String']['input']>;
  entity?: Maybe<Scalars['String']['input']>;
  idArg?: Maybe<Scalars['String']['input']>;
  idField?: Maybe<Scalars['String']['input']>;
  idFrom?: Maybe<Scalars['String']['input']>;
  ignores?: Maybe<Array<Scalars['String']['input']>>;
  optional?: Maybe<Scalars['Boolean']['input']>;
  updates?: Maybe<Scalars['String']['input']>;
  with?: Maybe<Scalars['FieldgateParams']['input']>;
};

export type CustomAccessDirectiveResolver<Result, Parent, ContextType = unknown, Args = CustomAccessDirectiveArgs> = DirectiveResolverFn<Result, Parent, ContextType, Args>;

export type InvalidatesDirectiveArgs = {
  entity: Scalars['String']['input'];
  idArg?: Maybe<Scalars['String']['input']>;
  idFrom?: Maybe<Scalars['String']['input']>;
};

export type InvalidatesDirectiveResolver<Result, Parent, ContextType = unknown, Args = InvalidatesDirectiveArgs> = DirectiveResolverFn<Result, Parent, ContextType, Args>;

export type OmitDeniedDirectiveArgs = { };

export type OmitDeniedDirectiveResolver<Result, Parent, ContextType = unknown, Args = OmitDeniedDirectiveArgs> = DirectiveResolverFn<Result, Parent, ContextType, Args>;

export type PermissionDirectiveArgs = {
  all?: Maybe<Array<Scalars['String']['input']>>;
  any?: Maybe<Array<Scalars['String']['input']>>;
  creates?: Maybe<Scalars['String']['input']>;
  entity?: Maybe<Scalars['String']['input']>;
  idArg?: Maybe<Scalars['String']['input']>;
  idField?: Maybe<Scalars['String']['input']>;
  idFrom?: Maybe<Scalars['String']['input']>;
  ignores?: Maybe<Array<Scalars['String']['input']>>;
  optional?: Maybe<Scalars['Boolean']['input']>;
  updates?: Maybe<Scalars['String']['input']>;
};

export type PermissionDirectiveResolver<Result, Parent, ContextType = unknown, Args = PermissionDirectiveArgs> = DirectiveResolverFn<Result, Parent, ContextType, Args>;

export type PublicDirectiveArgs = { };

export type PublicDirectiveResolver<Result, Parent, ContextType = unknown, Args = PublicDirectiveArgs> = DirectiveResolverFn<Result, Parent, ContextType, Args>;

export interface FieldgateArgumentsScalarConfig extends GraphQLScalarTypeConfig<ResolversTypes['FieldgateArguments'], any> {
  name: 'FieldgateArguments';
}

export type FieldgateCatalogResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['FieldgateCatalog'] = ResolversParentTypes['FieldgateCatalog']> = {
  groupTypes?: Resolver<Array<ResolversTypes['FieldgateGroupType']>, ParentType, ContextType>;
  permissions?: Resolver<Array<ResolversTypes['FieldgatePermission']>, ParentType, ContextType>;
  roles?: Resolver<Array<ResolversTypes['FieldgateRole']>, ParentType, ContextType>;
};

export type FieldgateDecisionResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['FieldgateDecision'] = ResolversParentTypes['FieldgateDecision']> = {
  allowed?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  cacheContexts?: Resolver<Maybe<Array<ResolversTypes['String']>>, ParentType, ContextType>;
  cacheTags?: Resolver<Maybe<Array<ResolversTypes['String']>>, ParentType, ContextType>;
  maxAge?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  reason?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  state?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
};

export type FieldgateGroupTypeResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['FieldgateGroupType'] = ResolversParentTypes['FieldgateGroupType']> = {
  id?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  label?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export interface FieldgateParamsScalarConfig extends GraphQLScalarTypeConfig<ResolversTypes['FieldgateParams'], any> {
  name: 'FieldgateParams';
}

export type FieldgatePermissionResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['FieldgatePermission'] = ResolversParentTypes['FieldgatePermission']> = {
  description?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  name?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  provider?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  restricted?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  title?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  warning?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
};

export type FieldgatePermissionsResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['FieldgatePermissions'] = ResolversParentTypes['FieldgatePermissions']> = {
  can?: Resolver<Maybe<ResolversTypes['FieldgateDecision']>, ParentType, ContextType, RequireFields<FieldgatePermissionsCanArgs, 'field'>>;
  catalog?: Resolver<Maybe<ResolversTypes['FieldgateCatalog']>, ParentType, ContextType, Partial<FieldgatePermissionsCatalogArgs>>;
  granted?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType>;
  grantedOn?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType, RequireFields<FieldgatePermissionsGrantedOnArgs, 'entity' | 'id'>>;
  has?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType, RequireFields<FieldgatePermissionsHasArgs, 'permission'>>;
  isAdmin?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  roles?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType>;
};

export type FieldgateRoleResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['FieldgateRole'] = ResolversParentTypes['FieldgateRole']> = {
  globalRole?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  groupType?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  id?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  isAdmin?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  label?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  permissions?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType>;
  scope?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  status?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  weight?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
};

export type QueryResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Query'] = ResolversParentTypes['Query']> = {
  permissions?: Resolver<ResolversTypes['FieldgatePermissions'], ParentType, ContextType>;
};

export type Resolvers<ContextType = unknown> = {
  FieldgateArguments?: GraphQLScalarType;
  FieldgateCatalog?: FieldgateCatalogResolvers<ContextType>;
  FieldgateDecision?: FieldgateDecisionResolvers<ContextType>;
  FieldgateGroupType?: FieldgateGroupTypeResolvers<ContextType>;
  FieldgateParams?: GraphQLScalarType;
  FieldgatePermission?: FieldgatePermissionResolvers<ContextType>;
  FieldgatePermissions?: FieldgatePermissionsResolvers<ContextType>;
  FieldgateRole?: FieldgateRoleResolvers<ContextType>;
  Query?: QueryResolvers<ContextType>;
};

export type DirectiveResolvers<ContextType = unknown> = {
  anyAccess?: AnyAccessDirectiveResolver<any, any, ContextType>;
  can?: CanDirectiveResolver<any, any, ContextType>;
  customAccess?: CustomAccessDirectiveResolver<any, any, ContextType>;
  invalidates?: InvalidatesDirectiveResolver<any, any, ContextType>;
  omitDenied?: OmitDeniedDirectiveResolver<any, any, ContextType>;
  permission?: PermissionDirectiveResolver<any, any, ContextType>;
  public?: PublicDirectiveResolver<any, any, ContextType>;
};
