import type { Notice } from '../policy/problems.js';
import type { Role } from '../policy/Role.js';
import type { Logger } from '../support/Logger.js';

/** Keeps roles across restarts. `yamlRoleStore` and `postgresRoleStore` make one. */
export interface RoleStore {
  /** @internal An empty store takes the `seed`, once. If that throws, it stays empty. */
  open(seed: Seed | undefined, logger: Logger): Promise<OpenStore>;
  readonly kind: 'yaml' | 'postgres';
}

export type Seed = () => readonly Role[];

export interface Stored {
  readonly roles: readonly Role[];
  /** Every permission that a role has ever held here. */
  readonly everHeld: readonly string[];
  /** In a store that processes share. It differs for each state, even after a restore. */
  readonly version?: string;
}

export interface OpenStore {
  read(): Promise<Stored>;
  /** Atomic. `edit` gets the roles as they are stored at that moment. */
  change(edit: (current: Stored) => readonly Role[], by: string | undefined): Promise<Stored>;
  /** About the store's files, as they were last read. */
  readonly notices?: readonly Notice[];
  /** Set if other processes can change the roles. */
  readonly shared?: {
    /** In milliseconds. */
    readonly maxStaleness: number;
    readonly timeout: number;
    readIfChanged(version: string | undefined): Promise<Stored | undefined>;
  };
  close(): Promise<void>;
}

export function withRoles({ roles: before, everHeld }: Stored, roles: readonly Role[]): Stored {
  const held = [...before, ...roles].flatMap((role) => role.permissions);
  return { roles, everHeld: [...new Set([...everHeld, ...held])].sort() };
}
