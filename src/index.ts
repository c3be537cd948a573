export { AccessResult, type AccessState, type OwnError } from './result/AccessResult.js';
export type { Cacheability } from './result/cacheability.js';
export type { Logger } from './support/Logger.js';
export type { Account, Membership, User } from './policy/Account.js';
export type {
  PermissionDefinition,
  PermissionDefinitions,
  PermissionName,
  Register,
} from './policy/Permission.js';
export { ConfigurationError, type Notice, type Problem } from './policy/problems.js';
export type { Role, RoleDefinition, RoleScope } from './policy/Role.js';
export { RoleChangeError } from './policy/roleEdits.js';
export type { RuleDefinitions } from './policy/Rule.js';
export type { RoleStore } from './store/RoleStore.js';
export { yamlRoleStore } from './store/yamlRoleStore.js';
export type { CacheStats } from './cache/SharedCache.js';
export type {
  Access,
  FilterOptions,
  Scope,
  ScopeForOptions,
  WhoCanOptions,
} from './engine/Access.js';
export type { Why, WhyPart } from './engine/why/Why.js';
export type { Condition } from './engine/conditionTypes.js';
export type { AnyFilter, Filter } from './condition/Predicate.js';
export { property, type PropertyOperand } from './condition/property.js';
export { createAccess } from './engine/createAccess.js';
export type {
  AccessOptions,
  CacheOptions,
  Check,
  CheckInput,
  Difference,
  EntityType,
  WhereCheck,
  WhereInput,
  WhereRunInput,
  WriteInput,
} from './engine/options.js';
export { permissionsField } from './graphql/ask/permissionsField.js';
export { directivesSdl as accessTypeDefs } from './graphql/generated/sdl.js';
export type {
  CompareOptions,
  DecisionEvent,
  Denial,
  DifferenceEvent,
  GuardOptions,
  Limits,
} from './graphql/options.js';
export { protectSchema } from './graphql/guard/guardSchema.js';
