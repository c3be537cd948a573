import type { GroupTypes, PassedOver } from '../config/GroupTypes.js';
import type { Notice } from '../policy/problems.js';
import type { Role } from '../policy/Role.js';
import type { Logger } from '../support/Logger.js';

/** Keeps roles across restarts. `yamlRoleStore` and `postgresRoleStore` make one. */
export interface RoleStore {
  /**
   * @internal An empty store takes the `seed`, once. If that throws, it stays empty. A store gives
   * every group role that it has stored. A folder also takes up the files of these `groupTypes`.
   */
  open(seed: Seed | undefined, logger: Logger, groupTypes?: GroupTypes): Promise<OpenStore>;
  readonly kind: 'yaml' | 'postgres';
  /** @internal The absolute path of a store that is a folder. */
  readonly folder?: string;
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
  /** Group roles in the store's folder that are not the store's. */
  readonly passedOver?: readonly PassedOver[];
  /** The files of those, or of all group roles if no type was asked for. */
  readonly unreadGroupFiles?: readonly string[];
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
