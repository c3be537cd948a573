export { postgresRoleStore, type PostgresRoleStoreOptions } from './postgresRoleStore.js';
