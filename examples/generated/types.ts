import type { GraphQLResolveInfo, GraphQLScalarType, GraphQLScalarTypeConfig } from 'graphql';
import type { ThingRow } from '../Database.js';
import type {} from 'fieldgate';
import type { ThingRow as CheckedThing } from "../Database.js";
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
  /** A check's parameters, as an object. */
  FieldgateParams: { input: unknown; output: unknown; }
};

/** The arguments of `@permission`, or those of `@customAccess`. */
export type FieldgateRule = {
  all?: InputMaybe<Array<Scalars['String']['input']>>;
  any?: InputMaybe<Array<Scalars['String']['input']>>;
  check?: InputMaybe<Scalars['String']['input']>;
  entity?: InputMaybe<Scalars['String']['input']>;
  idArg?: InputMaybe<Scalars['String']['input']>;
  idField?: InputMaybe<Scalars['String']['input']>;
  idFrom?: InputMaybe<Scalars['String']['input']>;
  optional?: InputMaybe<Scalars['Boolean']['input']>;
  with?: InputMaybe<Scalars['FieldgateParams']['input']>;
};

export type Mutation = {
  __typename?: 'Mutation';
  createThing?: Maybe<Thing>;
  deleteThing?: Maybe<Thing>;
  flagThing?: Maybe<Thing>;
  renameThing?: Maybe<Thing>;
};


export type MutationCreateThingArgs = {
  name: Scalars['String']['input'];
  type: Scalars['String']['input'];
};


export type MutationDeleteThingArgs = {
  id: Scalars['ID']['input'];
};


export type MutationFlagThingArgs = {
  flags: Scalars['Int']['input'];
  id: Scalars['ID']['input'];
};


export type MutationRenameThingArgs = {
  id: Scalars['ID']['input'];
  name: Scalars['String']['input'];
};

export type Query = {
  __typename?: 'Query';
  luckyNumber?: Maybe<Scalars['Int']['output']>;
  settings?: Maybe<Settings>;
  /** Needs no rule of its own: `Thing` has one. */
  thing?: Maybe<Thing>;
  /** A page of the things that the caller may see. */
  things: Array<Thing>;
  /** How many things the caller may see, on all pages. */
  thingsTotal: Scalars['Int']['output'];
  version: Scalars['String']['output'];
  welcome?: Maybe<Scalars['String']['output']>;
};


export type QueryThingArgs = {
  id: Scalars['ID']['input'];
};


export type QueryThingsArgs = {
  first?: Scalars['Int']['input'];
  offset?: Scalars['Int']['input'];
};

export type Settings = {
  __typename?: 'Settings';
  thingTypes: Array<Scalars['String']['output']>;
};

export type Thing = {
  __typename?: 'Thing';
  canDelete: Scalars['Boolean']['output'];
  canEdit: Scalars['Boolean']['output'];
  /** Three or more make the thing restricted. */
  flags: Scalars['Int']['output'];
  id: Scalars['ID']['output'];
  name: Scalars['String']['output'];
  notes?: Maybe<Scalars['String']['output']>;
  /** How often this thing's costly state has been worked out. */
  stateComputations: Scalars['Int']['output'];
  type: Scalars['String']['output'];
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
  FieldgateParams: ResolverTypeWrapper<Scalars['FieldgateParams']['output']>;
  FieldgateRule: FieldgateRule;
  ID: ResolverTypeWrapper<Scalars['ID']['output']>;
  Int: ResolverTypeWrapper<Scalars['Int']['output']>;
  Mutation: ResolverTypeWrapper<Record<PropertyKey, never>>;
  Query: ResolverTypeWrapper<Record<PropertyKey, never>>;
  Settings: ResolverTypeWrapper<Settings>;
  String: ResolverTypeWrapper<Scalars['String']['output']>;
  Thing: ResolverTypeWrapper<ThingRow>;
};

/** Mapping between all available schema types and the resolvers parents */
export type ResolversParentTypes = {
  Boolean: Scalars['Boolean']['output'];
  FieldgateParams: Scalars['FieldgateParams']['output'];
  FieldgateRule: FieldgateRule;
  ID: Scalars['ID']['output'];
  Int: Scalars['Int']['output'];
  Mutation: Record<PropertyKey, never>;
  Query: Record<PropertyKey, never>;
  Settings: Settings;
  String: Scalars['String']['output'];
  Thing: ThingRow;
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
  entity?: Maybe<Scalars['String']['input']>;
  idArg?: Maybe<Scalars['String']['input']>;
  idField?: Maybe<Scalars['String']['input']>;
  idFrom?: Maybe<Scalars['String']['input']>;
  optional?: Maybe<Scalars['Boolean']['input']>;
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
  entity?: Maybe<Scalars['String']['input']>;
  idArg?: Maybe<Scalars['String']['input']>;
  idField?: Maybe<Scalars['String']['input']>;
  idFrom?: Maybe<Scalars['String']['input']>;
  optional?: Maybe<Scalars['Boolean']['input']>;
};

export type PermissionDirectiveResolver<Result, Parent, ContextType = unknown, Args = PermissionDirectiveArgs> = DirectiveResolverFn<Result, Parent, ContextType, Args>;

export type PublicDirectiveArgs = { };

export type PublicDirectiveResolver<Result, Parent, ContextType = unknown, Args = PublicDirectiveArgs> = DirectiveResolverFn<Result, Parent, ContextType, Args>;

export interface FieldgateParamsScalarConfig extends GraphQLScalarTypeConfig<ResolversTypes['FieldgateParams'], any> {
  name: 'FieldgateParams';
}

export type MutationResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Mutation'] = ResolversParentTypes['Mutation']> = {
  createThing?: Resolver<Maybe<ResolversTypes['Thing']>, ParentType, ContextType, RequireFields<MutationCreateThingArgs, 'name' | 'type'>>;
  deleteThing?: Resolver<Maybe<ResolversTypes['Thing']>, ParentType, ContextType, RequireFields<MutationDeleteThingArgs, 'id'>>;
  flagThing?: Resolver<Maybe<ResolversTypes['Thing']>, ParentType, ContextType, RequireFields<MutationFlagThingArgs, 'flags' | 'id'>>;
  renameThing?: Resolver<Maybe<ResolversTypes['Thing']>, ParentType, ContextType, RequireFields<MutationRenameThingArgs, 'id' | 'name'>>;
};

export type QueryResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Query'] = ResolversParentTypes['Query']> = {
  luckyNumber?: Resolver<Maybe<ResolversTypes['Int']>, ParentType, ContextType>;
  settings?: Resolver<Maybe<ResolversTypes['Settings']>, ParentType, ContextType>;
  thing?: Resolver<Maybe<ResolversTypes['Thing']>, ParentType, ContextType, RequireFields<QueryThingArgs, 'id'>>;
  things?: Resolver<Array<ResolversTypes['Thing']>, ParentType, ContextType, RequireFields<QueryThingsArgs, 'first' | 'offset'>>;
  thingsTotal?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  version?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  welcome?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
};

export type SettingsResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Settings'] = ResolversParentTypes['Settings']> = {
  thingTypes?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType>;
};

export type ThingResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Thing'] = ResolversParentTypes['Thing']> = {
  canDelete?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  canEdit?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  flags?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  id?: Resolver<ResolversTypes['ID'], ParentType, ContextType>;
  name?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  notes?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  stateComputations?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  type?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type Resolvers<ContextType = unknown> = {
  FieldgateParams?: GraphQLScalarType;
  Mutation?: MutationResolvers<ContextType>;
  Query?: QueryResolvers<ContextType>;
  Settings?: SettingsResolvers<ContextType>;
  Thing?: ThingResolvers<ContextType>;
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

export type PermissionName =
  | "access content"
  | "access restricted things"
  | "access things"
  | "administer content"
  | "administer permissions"
  | "administer things"
  | "create gadget things"
  | "delete gadget things"
  | "edit gadget things"
  | "edit widget things"
  | "view thing notes"
  | `create ${string} things`
  | `edit ${string} things`
  | `delete ${string} things`;

export interface CheckTypes {
  "coinToss": {
    parent: unknown;
    args: Record<never, never>;
    entity: undefined;
  };
  "createThing": {
    parent: unknown;
    args: { name: string; type: string };
    entity: undefined;
  };
  "deleteThing": {
    parent: unknown;
    args: { id: string };
    entity: "Thing";
  };
  "editThing": {
    parent: unknown;
    args: { id: string; name: string };
    entity: "Thing";
  };
  "inspectThing": {
    parent: CheckedThing;
    args: Record<never, never>;
    entity: "Inspection";
  };
  "viewThing": {
    parent: CheckedThing;
    args: Record<never, never>;
    entity: "Thing";
  };
}

declare module 'fieldgate' {
  interface Register {
    permission: CheckedPermissionName;
    checks: CheckTypes;
  }
}

type CheckedPermissionName = PermissionName;
