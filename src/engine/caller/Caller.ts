import { ConditionError } from '../../condition/readCondition.js';
import type { Account, Identity } from '../../policy/Account.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import type { Policy } from '../../policy/Policy.js';
import { getOrCreate } from '../../support/values.js';
import type { Engine } from '../Engine.js';
import { AccessFault } from '../faults.js';
import { ContextValues } from './ContextValues.js';

/** Who is asking, and what the policy gave them when their account was read. */
export class Caller {
  readonly policy: Policy;
  readonly permissions: PermissionSet;
  readonly readAt = Date.now();

  #contextValues: ContextValues | undefined;
  #faults: Map<unknown, AccessFault> | undefined;

  constructor(
    readonly engine: Engine,
    readonly context: unknown,
    readonly identity: Identity,
    /** Set if the account or the policy could not be read. Nothing is allowed then. */
    readonly fault?: Error,
  ) {
    this.policy = engine.policy;
    this.permissions = this.policy.permissionsOf(fault ? [] : identity.roles);
  }

  get account(): Account {
    return Object.freeze({ ...this.identity, hasPermission: this.hasPermission.bind(this) });
  }

  get contextValues(): ContextValues {
    const { engine, context, identity, permissions } = this;
    this.#contextValues ??= new ContextValues(engine.contexts, context, identity, permissions);
    return this.#contextValues;
  }

  get isOnCurrentPolicy(): boolean {
    return this.policy === this.engine.policy;
  }

  hasPermission(name: string): boolean {
    return this.engine.hasPermission(this.policy, this.permissions, name);
  }

  /** Logs a cause once, though a loader that fails does so for every row of its batch. */
  reportFault(message: string, cause: unknown): AccessFault {
    // Each row that lacks a property has an error of its own.
    const key = cause instanceof ConditionError ? message + cause.message : cause;
    return getOrCreate((this.#faults ??= new Map<unknown, AccessFault>()), key, () => {
      this.engine.logger.error(message, cause);
      return new AccessFault(message, { cause });
    });
  }
}
