interface RoleStore {
  readonly kind: "yaml" | "postgres";
}
interface Pool {
  connect(): Promise<{
    query(
      text: string,
      values?: unknown[],
    ): Promise<{
      rows: unknown[];
    }>;
    release(destroy?: boolean): void;
    on(event: "error", listener: () => void): unknown;
    off(event: "error", listener: () => void): unknown;
  }>;
}
interface PostgresRoleStoreOptions {
  url?: string | undefined;
  pool?: Pool;
  prefix?: string;
  schema?: string | undefined;
  maxStaleness?: number;
  timeout?: number;
}
declare function postgresRoleStore(options: PostgresRoleStoreOptions): RoleStore;
export { postgresRoleStore };
export type { PostgresRoleStoreOptions };
