export { AccessResult, type AccessState } from './result/AccessResult.js';
export type { Cacheability } from './result/cacheability.js';
export type { OwnError } from './result/OwnError.js';
export type { Logger } from './support/Logger.js';
export type { Account, Membership, User } from './policy/Account.js';
export type { PermissionDefinition, PermissionDefinitions } from './policy/Permission.js';
export { ConfigurationError, type Notice, type Problem } from './policy/problems.js';
export type { PermissionName, Register } from './policy/Register.js';
export type { Role, RoleDefinition, RoleScope } from './policy/Role.js';
export { RoleChangeError } from './policy/roleEdits.js';
export type { RuleDefinitions } from './policy/RuleDefinitions.js';
export type { RoleStore } from './store/RoleStore.js';
export { yamlRoleStore } from './store/yamlRoleStore.js';
export type { CacheStats } from './cache/DecisionCache.js';
export type { Access, FilterOptions, Scope } from './engine/Access.js';
export type { Condition } from './engine/conditions/types.js';
export type { Filter } from './condition/Predicate.js';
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
} from './engine/options.js';
export { permissionsField } from './graphql/ask/permissionsField.js';
export { directivesSdl as accessTypeDefs } from './graphql/generated/sdl.js';
export type { DecisionEvent, Denial, GuardOptions, Limits } from './graphql/options.js';
export { protectSchema } from './graphql/protectSchema.js';
