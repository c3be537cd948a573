export const ADMINISTER_PERMISSIONS = 'administer permissions';

export const DEPENDENCY_KINDS = ['module', 'config', 'content'] as const;
export type DependencyKind = (typeof DEPENDENCY_KINDS)[number];
export type Dependencies = Partial<Record<DependencyKind, readonly string[]>>;

/** A permission as an application writes it. */
export interface PermissionDefinition {
  /** May hold placeholders such as `%type`. The default is the permission's name. */
  title?: string;
  titleArgs?: Record<string, string | number>;
  description?: string;
  /** Marks a permission that only trusted roles should have. */
  'restrict access'?: boolean;
  warning?: string;
  dependencies?: Dependencies;
  provider?: string;
}

export type PermissionDefinitions = Record<string, PermissionDefinition | string>;

/** A permission as the policy holds it. */
export interface Permission {
  readonly name: string;
  readonly title: string;
  readonly description: string | undefined;
  readonly restricted: boolean;
  readonly warning: string | undefined;
  readonly provider: string;
  readonly dependencies: Dependencies;
}

export function dependsOn(permission: Permission, kind: DependencyKind, name: string): boolean {
  if (kind === 'module' && permission.provider === name) return true;
  return permission.dependencies[kind]?.includes(name) ?? false;
}

/** `fieldgate/codegen` adds an application's names and types to this. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Register {}

/** Any string, unless the application's names are registered. */
export type PermissionName = Register extends { permission: infer Name extends string }
  ? Name
  : string;
