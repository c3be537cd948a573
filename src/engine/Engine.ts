import { DecisionCache } from '../cache/DecisionCache.js';
import type { InvalidationChannel } from '../cache/Invalidation.js';
import { InvalidationLog } from '../cache/InvalidationLog.js';
import { identify, NOBODY, type User } from '../policy/Account.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import type { Policy } from '../policy/Policy.js';
import { assertNames } from '../result/assertNames.js';
import { detach } from '../support/detach.js';
import { didYouMean } from '../support/didYouMean.js';
import { type Logger, wrapLogger } from '../support/Logger.js';
import { attempt, type MaybePromise } from '../support/maybePromise.js';
import { getOrCreate, quote } from '../support/values.js';
import { BoundCheck } from './BoundCheck.js';
import type { CacheContexts } from './ContextValues.js';
import { Entity } from './Entity.js';
import { AccessFault } from './faults.js';
import type { LivePolicy } from './LivePolicy.js';
import { Operation, type OperationStart } from './Operation.js';
import type { EngineOptions, CacheOptions, Check } from './options.js';
import type { Scope, ScopeInfo } from './Access.js';

export type AccountOption<Context> = (context: Context) => MaybePromise<User | null | undefined>;

const MAX_LOGGED_NAMES = 1000;

/** What all operations share. */
export class Engine {
  readonly log = new InvalidationLog();
  readonly logger: Logger;
  readonly cache: DecisionCache | undefined;
  readonly cacheOptions: CacheOptions;
  readonly channel: InvalidationChannel | undefined;
  readonly checks: ReadonlyMap<string, Check>;
  readonly entities: ReadonlyMap<string, Entity>;
  readonly contexts: CacheContexts;
  /** Set by the layer that knows what an `info` is. */
  findScope: ((context: unknown, info: ScopeInfo) => MaybePromise<Scope>) | undefined;

  readonly #bound = new Map<string, BoundCheck>();
  readonly #loggedNames = new Set<string>();

  constructor(
    readonly live: LivePolicy,
    options: EngineOptions,
  ) {
    this.logger = wrapLogger(options.logger ?? console);
    this.cacheOptions = typeof options.cache === 'object' ? { ...options.cache } : {};
    const { max = 100_000 } = this.cacheOptions;
    this.cache = options.cache === false ? undefined : new DecisionCache(this.log, max);
    this.checks = new Map(Object.entries(options.checks ?? {}));
    this.contexts = new Map(Object.entries(options.cacheContexts ?? {}));
    this.entities = new Map(
      Object.entries(options.entities ?? {}).map(([name, type]) => [
        name,
        new Entity(name, type, this.logger),
      ]),
    );
    live.onChange = () => this.cache?.clear();
    this.channel = options.invalidation?.open(this.log, this.logger);
  }

  get policy(): Policy {
    return this.live.policy;
  }

  /** Reads the account and the policy. Never throws or rejects: a fault is in the operation. */
  begin(account: AccountOption<unknown>, start: OperationStart): MaybePromise<Operation> {
    const confirmed = this.live.watch?.confirm();
    const begun = this.#readAccount(account, start);
    if (!confirmed) return begun;
    return Promise.all([begun, confirmed]).then(
      ([operation]) =>
        operation.policy === this.policy
          ? operation
          : new Operation(this, this.policy, operation.identity, start, operation.fault),
      (cause) => {
        const fault = new AccessFault('The policy could not be confirmed as current.', { cause });
        this.logger.error(fault.message, cause);
        return this.#failed(fault, start);
      },
    );
  }

  #readAccount(account: AccountOption<unknown>, start: OperationStart): MaybePromise<Operation> {
    return attempt(
      () => account(start.context),
      (user) => this.#withAccount(user, start),
      (cause) => this.#withoutAccount(cause, start),
    );
  }

  #withAccount(user: User | null | undefined, start: OperationStart): Operation {
    try {
      return new Operation(this, this.policy, identify(user), start);
    } catch (cause) {
      this.logger.error('The "account" option returned an invalid account.', cause);
      return this.#failed(new AccessFault('The account is not valid.', { cause }), start);
    }
  }

  #withoutAccount(cause: unknown, start: OperationStart): Operation {
    // An error with `extensions` is meant for clients: a deliberate "invalid token".
    if (cause instanceof Error && 'extensions' in cause) return this.#failed(cause, start);
    this.logger.error('The "account" option threw.', cause);
    return this.#failed(new AccessFault('The account could not be read.', { cause }), start);
  }

  #failed(fault: Error, start: OperationStart): Operation {
    return new Operation(this, this.policy, NOBODY, start, fault);
  }

  entity(name: string): Entity {
    const entity = this.entities.get(name);
    if (entity) return entity;
    const hint = didYouMean(String(name), this.entities.keys());
    throw new TypeError(`Unknown entity ${quote(String(name))}.${hint}`);
  }

  bind(name: string, entity: string | undefined): BoundCheck {
    return getOrCreate(this.#bound, JSON.stringify([name, entity]), () => {
      const check = this.checks.get(name);
      if (!check) throw new TypeError(`Unknown check ${quote(name)}.`);
      return new BoundCheck(name, check, entity === undefined ? undefined : this.entity(entity));
    });
  }

  /** For names that come from the application's code, where an unknown one is a slip. */
  hasPermission(policy: Policy, held: PermissionSet, given: string): boolean {
    if (typeof given !== 'string') throw new TypeError(`hasPermission takes a permission's name.`);
    if (policy.knows(given)) return held.has(given);
    const name = given.normalize();
    if (!policy.knows(name)) this.#logUnknown(name.slice(0, 200), policy);
    return held.has(name);
  }

  async invalidate(tags: readonly string[]): Promise<void> {
    assertNames(tags, 'invalidate');
    if (tags.length === 0) return;
    this.log.record(tags);
    await this.channel?.publish(tags);
  }

  async close(): Promise<void> {
    await Promise.all([this.channel?.close(), this.live.close()]);
  }

  #logUnknown(name: string, policy: Policy): void {
    if (this.#loggedNames.has(name) || this.#loggedNames.size >= MAX_LOGGED_NAMES) return;
    this.#loggedNames.add(detach(name));
    const hint = didYouMean(name, policy.knownNames());
    this.logger.warn(`Asked for the unknown permission ${quote(name)}.${hint}`);
  }
}
