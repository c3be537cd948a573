import { ConditionError } from '../condition/ConditionPlace.js';
import type { CallerPredicate } from '../condition/Predicate.js';
import type { Shape } from '../condition/Shape.js';
import {
  type Account,
  type Credentials,
  identify,
  type Identity,
  NO_CREDENTIALS,
  NOBODY,
  readCredentials,
  type User,
} from '../policy/Account.js';
import { Memberships, rowsMeeting } from '../policy/Memberships.js';
import { CLAIM_CONTEXTS, type PermissionSet } from '../policy/PermissionSet.js';
import type { Policy } from '../policy/Policy.js';
import type { PermissionRule } from '../policy/Rule.js';
import {
  type Cacheability,
  type Dependency,
  FOR_NOW,
  PER_PERMISSIONS,
  PERMANENT,
} from '../result/cacheability.js';
import { attempt, type MaybePromise } from '../support/maybePromise.js';
import { getOrCreate, toError } from '../support/values.js';
import { ContextValues, MEMBERSHIPS } from './ContextValues.js';
import type { AccountOption, Engine } from './Engine.js';
import { AccessFault } from './faults.js';

/** The rows that a `where`, or permissions in groups, give one caller. */
export interface CallerCondition extends Dependency {
  readonly predicate: CallerPredicate;
  readonly fault: Error | undefined;
}

/** A condition that depends on nothing. */
export function conditionFrom(predicate: CallerPredicate): CallerCondition {
  return { predicate, fault: undefined, cacheability: PERMANENT, expiresAt: Infinity };
}

export const PER_MEMBERSHIPS: Cacheability = {
  ...PERMANENT,
  cacheContexts: ['user.permissions', MEMBERSHIPS],
};

/** Who is asking, and what the policy gave them when their account was read. */
export class Caller {
  readonly policy: Policy;
  readonly permissions: PermissionSet;
  readonly readAt = Date.now();

  #contextValues: ContextValues | undefined;
  #memberships: Memberships | Error | undefined;
  #faults: Map<unknown, AccessFault> | undefined;

  constructor(
    readonly engine: Engine,
    readonly context: unknown,
    readonly identity: Identity,
    readonly credentials: Credentials,
    /** Set if the account or the policy could not be read. Nothing is allowed then. */
    readonly fault?: Error,
  ) {
    this.policy = engine.policy;
    this.permissions = this.policy.permissionsOf(
      fault ? [] : identity.roles,
      credentials,
      engine.claims,
    );
  }

  get account(): Account {
    return Object.freeze({ ...this.identity, hasPermission: this.hasPermission.bind(this) });
  }

  get contextValues(): ContextValues {
    return (this.#contextValues ??= this.#readContextValues());
  }

  /** Read when first needed, so that other operations do not pay for them. Throws if malformed. */
  get memberships(): Memberships {
    const { policy, permissions, identity, credentials, engine } = this;
    try {
      const member = { policy, permissions, siteRoles: identity.roles };
      this.#memberships ??= new Memberships(member, credentials.memberships, engine.shapes);
    } catch (error) {
      this.#memberships = toError(error);
    }
    if (this.#memberships instanceof Memberships) return this.#memberships;
    throw this.#memberships;
  }

  get isOnCurrentPolicy(): boolean {
    return this.policy === this.engine.policy;
  }

  hasPermission(name: string): boolean {
    return this.engine.hasPermission(this.policy, this.permissions, name);
  }

  /** Whether memberships have a say in `rowsWith`. */
  asksGroups(name: string, shape: Shape): boolean {
    return !this.hasPermission(name) && (shape.group !== undefined || shape.in.length > 0);
  }

  /** The rows on which the caller holds a permission: site-wide, or in any of a row's groups. */
  rowsWith(name: string, shape: Shape): CallerPredicate {
    if (!this.asksGroups(name, shape)) return this.hasPermission(name);
    return this.memberships.rowsWith(name.normalize(), shape);
  }

  /** The rows on which the caller holds the permissions of a rule. Never throws. */
  conditionFor(
    rule: Pick<PermissionRule, 'all' | 'any'>,
    shape: Shape,
    failure = `The account's memberships could not be read.`,
  ): CallerCondition {
    let cacheability = PER_PERMISSIONS;
    try {
      const predicate = rowsMeeting(rule, (name) => {
        if (this.asksGroups(name, shape)) cacheability = PER_MEMBERSHIPS;
        return this.rowsWith(name, shape);
      });
      return { predicate, fault: undefined, cacheability, expiresAt: Infinity };
    } catch (error) {
      const fault = this.reportFault(failure, error);
      return { predicate: false, fault, ...FOR_NOW };
    }
  }

  /** The same caller, in the groups that they were in at an earlier reading. */
  withMembershipsOf(earlier: Caller): Caller {
    const { engine, context, identity, credentials, fault } = this;
    const userOf = (caller: Caller): unknown =>
      caller.contextValues.key('user') ?? caller.identity.id;
    if (!engine.hasGroups || userOf(earlier) !== userOf(this)) return this;
    // The write may have changed the application's list in place.
    const read = earlier.#memberships;
    const memberships = read instanceof Memberships ? read.list : earlier.credentials.memberships;
    return new Caller(engine, context, identity, { ...credentials, memberships }, fault);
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

  #readContextValues(): ContextValues {
    const { engine, context, identity, permissions, credentials } = this;
    const optional = new Map<string, () => unknown>();
    if (engine.hasGroups) optional.set(MEMBERSHIPS, () => this.memberships.key);
    if (engine.claims.hasScopes) optional.set(CLAIM_CONTEXTS.scope, () => credentials.scopes);
    const contexts =
      optional.size > 0 ? new Map([...optional, ...engine.contexts]) : engine.contexts;
    return new ContextValues(contexts, context, identity, permissions);
  }
}

/** Reads the account and the policy. Never throws or rejects: a fault is in the caller. */
export function readCaller(
  engine: Engine,
  account: AccountOption<unknown>,
  context: unknown,
): MaybePromise<Caller> {
  const failed = (message: string, cause: unknown, logged = message): Caller => {
    engine.logger.error(logged, cause);
    return new Caller(engine, context, NOBODY, NO_CREDENTIALS, new AccessFault(message, { cause }));
  };
  const withUser = (user: User | null | undefined): Caller => {
    try {
      return new Caller(engine, context, identify(user), readCredentials(user, engine));
    } catch (cause) {
      const logged = 'The "account" option returned an invalid account.';
      return failed('The account is not valid.', cause, logged);
    }
  };
  const withoutUser = (cause: unknown): Caller =>
    // An error with `extensions` is meant for clients: a deliberate "invalid token".
    cause instanceof Error && 'extensions' in cause
      ? new Caller(engine, context, NOBODY, NO_CREDENTIALS, cause)
      : failed('The account could not be read.', cause, 'The "account" option threw.');

  const confirmed = engine.live.watch?.confirm();
  const read = attempt(() => account(context), withUser, withoutUser);
  if (!confirmed) return read;
  return Promise.all([read, confirmed]).then(
    ([caller]) =>
      caller.isOnCurrentPolicy
        ? caller
        : new Caller(engine, context, caller.identity, caller.credentials, caller.fault),
    (cause) => failed('The policy could not be confirmed as current.', cause),
  );
}

/** An account whose `hasPermission` follows later changes of policy. */
export function liveAccount(engine: Engine, identity: Identity, credentials: Credentials): Account {
  const hasPermission = (name: string): boolean => {
    const { policy } = engine;
    return engine.hasPermission(policy, policy.permissionsOf(identity.roles, credentials), name);
  };
  return Object.freeze({ ...identity, hasPermission });
}
