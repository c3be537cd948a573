/** `fieldgate/codegen` adds an application's names and types to this. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Register {}

/** Any string, unless the application's names are registered. */
export type PermissionName = Register extends { permission: infer Name extends string }
  ? Name
  : string;
