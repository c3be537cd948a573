import type { GraphQLResolveInfo, GraphQLScalarType, GraphQLScalarTypeConfig } from 'graphql';
import type { OrgRow, ProjectRow, TaskRow } from '../tables.js';
import type {} from 'fieldgate';
import type { TaskRow as CheckedTask } from "../tables.js";
export type Maybe<T> = T | null;
export type InputMaybe<T> = Maybe<T>;
export type Exact<T extends { [key: string]: unknown }> = { [K in keyof T]: T[K] };
export type MakeOptional<T, K extends keyof T> = Omit<T, K> & { [SubKey in K]?: Maybe<T[SubKey]> };
export type MakeMaybe<T, K extends keyof T> = Omit<T, K> & { [SubKey in K]: Maybe<T[SubKey]> };
export type MakeEmpty<T extends { [key: string]: unknown }, K extends keyof T> = { [_ in K]?: never };
export type Incremental<T> = T | { [P in keyof T]?: P extends ' $fragmentName' | '__typename' ? T[P] : never };
export type Omit<T, K extends keyof T> = Pick<T, Exclude<keyof T, K>>;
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

export type Mutation = {
  __typename?: 'Mutation';
  createTask?: Maybe<Task>;
  deleteTask?: Maybe<Task>;
  flagTask?: Maybe<Task>;
  /** The caller must be able to edit the task in both projects, and to add tasks to the new one. */
  moveTask?: Maybe<Task>;
  renameTask?: Maybe<Task>;
};


export type MutationCreateTaskArgs = {
  projectId: Scalars['Int']['input'];
  title: Scalars['String']['input'];
  type: Scalars['String']['input'];
};


export type MutationDeleteTaskArgs = {
  id: Scalars['Int']['input'];
};


export type MutationFlagTaskArgs = {
  flags: Scalars['Int']['input'];
  id: Scalars['Int']['input'];
};


export type MutationMoveTaskArgs = {
  id: Scalars['Int']['input'];
  projectId: Scalars['Int']['input'];
};


export type MutationRenameTaskArgs = {
  id: Scalars['Int']['input'];
  title: Scalars['String']['input'];
};

export type Org = {
  __typename?: 'Org';
  id: Scalars['Int']['output'];
  name: Scalars['String']['output'];
};

export type Project = {
  __typename?: 'Project';
  /** An archived project takes no new tasks. */
  archived: Scalars['Boolean']['output'];
  id: Scalars['Int']['output'];
  name: Scalars['String']['output'];
  org?: Maybe<Org>;
};

export type ProjectPage = {
  __typename?: 'ProjectPage';
  nodes: Array<Project>;
  /** On all pages. */
  total: Scalars['Int']['output'];
};

export type Query = {
  __typename?: 'Query';
  luckyNumber?: Maybe<Scalars['Int']['output']>;
  /** The projects that the caller may see. The rule on `Project` picks them. */
  projects: ProjectPage;
  settings?: Maybe<Settings>;
  /** Needs no rule of its own: `Task` has one. */
  task?: Maybe<Task>;
  /** The tasks that the caller may see. The rule on `Task` picks them. */
  tasks: TaskPage;
  version: Scalars['String']['output'];
  welcome?: Maybe<Scalars['String']['output']>;
  /** Why one of the demo accounts may or may not rename a task, in lines. They hold the task's values. */
  whyRename?: Maybe<Array<Scalars['String']['output']>>;
};


export type QueryProjectsArgs = {
  first?: Scalars['Int']['input'];
  offset?: Scalars['Int']['input'];
};


export type QueryTaskArgs = {
  id: Scalars['Int']['input'];
};


export type QueryTasksArgs = {
  first?: Scalars['Int']['input'];
  offset?: Scalars['Int']['input'];
};


export type QueryWhyRenameArgs = {
  account: Scalars['String']['input'];
  taskId: Scalars['Int']['input'];
};

export type Settings = {
  __typename?: 'Settings';
  taskTypes: Array<Scalars['String']['output']>;
};

export type Task = {
  __typename?: 'Task';
  canDelete: Scalars['Boolean']['output'];
  canEdit: Scalars['Boolean']['output'];
  /** Three or more make the task restricted. */
  flags: Scalars['Int']['output'];
  id: Scalars['Int']['output'];
  notes?: Maybe<Scalars['String']['output']>;
  project?: Maybe<Project>;
  /** How often this task's costly state has been worked out. */
  stateComputations?: Maybe<Scalars['Int']['output']>;
  title: Scalars['String']['output'];
  type: Scalars['String']['output'];
};

export type TaskPage = {
  __typename?: 'TaskPage';
  nodes: Array<Task>;
  /** On all pages. */
  total: Scalars['Int']['output'];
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
  Int: ResolverTypeWrapper<Scalars['Int']['output']>;
  Mutation: ResolverTypeWrapper<Record<PropertyKey, never>>;
  Org: ResolverTypeWrapper<OrgRow>;
  Project: ResolverTypeWrapper<ProjectRow>;
  ProjectPage: ResolverTypeWrapper<Omit<ProjectPage, 'nodes'> & { nodes: Array<ResolversTypes['Project']> }>;
  Query: ResolverTypeWrapper<Record<PropertyKey, never>>;
  Settings: ResolverTypeWrapper<Settings>;
  String: ResolverTypeWrapper<Scalars['String']['output']>;
  Task: ResolverTypeWrapper<TaskRow>;
  TaskPage: ResolverTypeWrapper<Omit<TaskPage, 'nodes'> & { nodes: Array<ResolversTypes['Task']> }>;
};

/** Mapping between all available schema types and the resolvers parents */
export type ResolversParentTypes = {
  Boolean: Scalars['Boolean']['output'];
  FieldgateParams: Scalars['FieldgateParams']['output'];
  FieldgateRule: FieldgateRule;
  Int: Scalars['Int']['output'];
  Mutation: Record<PropertyKey, never>;
  Org: OrgRow;
  Project: ProjectRow;
  ProjectPage: Omit<ProjectPage, 'nodes'> & { nodes: Array<ResolversParentTypes['Project']> };
  Query: Record<PropertyKey, never>;
  Settings: Settings;
  String: Scalars['String']['output'];
  Task: TaskRow;
  TaskPage: Omit<TaskPage, 'nodes'> & { nodes: Array<ResolversParentTypes['Task']> };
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

export interface FieldgateParamsScalarConfig extends GraphQLScalarTypeConfig<ResolversTypes['FieldgateParams'], any> {
  name: 'FieldgateParams';
}

export type MutationResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Mutation'] = ResolversParentTypes['Mutation']> = {
  createTask?: Resolver<Maybe<ResolversTypes['Task']>, ParentType, ContextType, RequireFields<MutationCreateTaskArgs, 'projectId' | 'title' | 'type'>>;
  deleteTask?: Resolver<Maybe<ResolversTypes['Task']>, ParentType, ContextType, RequireFields<MutationDeleteTaskArgs, 'id'>>;
  flagTask?: Resolver<Maybe<ResolversTypes['Task']>, ParentType, ContextType, RequireFields<MutationFlagTaskArgs, 'flags' | 'id'>>;
  moveTask?: Resolver<Maybe<ResolversTypes['Task']>, ParentType, ContextType, RequireFields<MutationMoveTaskArgs, 'id' | 'projectId'>>;
  renameTask?: Resolver<Maybe<ResolversTypes['Task']>, ParentType, ContextType, RequireFields<MutationRenameTaskArgs, 'id' | 'title'>>;
};

export type OrgResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Org'] = ResolversParentTypes['Org']> = {
  id?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  name?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type ProjectResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Project'] = ResolversParentTypes['Project']> = {
  archived?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  id?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  name?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  org?: Resolver<Maybe<ResolversTypes['Org']>, ParentType, ContextType>;
};

export type ProjectPageResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['ProjectPage'] = ResolversParentTypes['ProjectPage']> = {
  nodes?: Resolver<Array<ResolversTypes['Project']>, ParentType, ContextType>;
  total?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
};

export type QueryResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Query'] = ResolversParentTypes['Query']> = {
  luckyNumber?: Resolver<Maybe<ResolversTypes['Int']>, ParentType, ContextType>;
  projects?: Resolver<ResolversTypes['ProjectPage'], ParentType, ContextType, RequireFields<QueryProjectsArgs, 'first' | 'offset'>>;
  settings?: Resolver<Maybe<ResolversTypes['Settings']>, ParentType, ContextType>;
  task?: Resolver<Maybe<ResolversTypes['Task']>, ParentType, ContextType, RequireFields<QueryTaskArgs, 'id'>>;
  tasks?: Resolver<ResolversTypes['TaskPage'], ParentType, ContextType, RequireFields<QueryTasksArgs, 'first' | 'offset'>>;
  version?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  welcome?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  whyRename?: Resolver<Maybe<Array<ResolversTypes['String']>>, ParentType, ContextType, RequireFields<QueryWhyRenameArgs, 'account' | 'taskId'>>;
};

export type SettingsResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Settings'] = ResolversParentTypes['Settings']> = {
  taskTypes?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType>;
};

export type TaskResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['Task'] = ResolversParentTypes['Task']> = {
  canDelete?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  canEdit?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  flags?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  id?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  notes?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  project?: Resolver<Maybe<ResolversTypes['Project']>, ParentType, ContextType>;
  stateComputations?: Resolver<Maybe<ResolversTypes['Int']>, ParentType, ContextType>;
  title?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  type?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type TaskPageResolvers<ContextType = unknown, ParentType extends ResolversParentTypes['TaskPage'] = ResolversParentTypes['TaskPage']> = {
  nodes?: Resolver<Array<ResolversTypes['Task']>, ParentType, ContextType>;
  total?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
};

export type Resolvers<ContextType = unknown> = {
  FieldgateParams?: GraphQLScalarType;
  Mutation?: MutationResolvers<ContextType>;
  Org?: OrgResolvers<ContextType>;
  Project?: ProjectResolvers<ContextType>;
  ProjectPage?: ProjectPageResolvers<ContextType>;
  Query?: QueryResolvers<ContextType>;
  Settings?: SettingsResolvers<ContextType>;
  Task?: TaskResolvers<ContextType>;
  TaskPage?: TaskPageResolvers<ContextType>;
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
  | "add tasks"
  | "administer content"
  | "administer permissions"
  | "administer tasks"
  | "create bug tasks"
  | "delete bug tasks"
  | "edit any task"
  | "edit own tasks"
  | "view organisations"
  | "view projects"
  | "view restricted tasks"
  | "view task notes"
  | "view tasks"
  | `create ${string} tasks`
  | `delete ${string} tasks`;

export interface CheckTypes {
  "coinToss": {
    parent: unknown;
    args: Record<never, never>;
    entity: undefined;
  };
  "createTask": {
    parent: unknown;
    args: { projectId: number; title: string; type: string };
    entity: "Task";
  };
  "deleteTask": {
    parent: unknown;
    args: { id: number };
    entity: "Task";
  };
  "editTask": {
    parent: unknown;
    args: { id: number; projectId: number } | { id: number; title: string };
    entity: "Task";
  };
  "inspectTask": {
    parent: CheckedTask;
    args: Record<never, never>;
    entity: "Inspection";
  };
  "openProject": {
    parent: unknown;
    args: { id: number; projectId: number };
    entity: "Project";
  };
  "viewTask": {
    parent: CheckedTask;
    args: Record<never, never>;
    entity: "Task";
  };
}

declare module 'fieldgate' {
  interface Register {
    permission: CheckedPermissionName;
    checks: CheckTypes;
  }
}

type CheckedPermissionName = PermissionName;
