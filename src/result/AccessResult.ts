import {
  assertNames,
  type Cacheability,
  distinct,
  mergeCacheability,
  PER_PERMISSIONS,
  PERMANENT,
  UNCACHEABLE,
} from './cacheability.js';
import { loadedRows } from './loadedRows.js';

export type AccessState = 'allowed' | 'neutral' | 'forbidden';

interface PermissionHolder<Name extends string> {
  readonly hasPermission: (name: Name) => boolean;
}

/** A decision and what it depends on. Immutable. Only `allowed` grants. */
export class AccessResult implements Cacheability {
  static readonly #allowed = new this('allowed', undefined, PERMANENT, false);
  static readonly #neutral = new this('neutral', undefined, PERMANENT, false);

  readonly state: AccessState;
  readonly reason: string | undefined;
  /** What `withError` gave a result that does not allow. */
  readonly error: OwnError | undefined;
  readonly cacheTags: readonly string[];
  readonly cacheContexts: readonly string[];
  readonly maxAge: number;
  readonly #asksToBeCached: boolean;

  private constructor(
    state: AccessState,
    reason: string | undefined,
    cacheability: Cacheability,
    asksToBeCached: boolean,
    error?: OwnError,
  ) {
    if (reason !== undefined && typeof reason !== 'string') {
      throw new TypeError('The reason of an AccessResult must be a string.');
    }
    this.state = state;
    this.reason = reason;
    this.error = state === 'allowed' ? undefined : error;
    this.cacheTags = Object.freeze(cacheability.cacheTags);
    this.cacheContexts = Object.freeze(cacheability.cacheContexts);
    this.maxAge = cacheability.maxAge;
    this.#asksToBeCached = asksToBeCached;
    Object.freeze(this);
  }

  static allowed(): AccessResult {
    return AccessResult.#allowed;
  }

  /** Does not grant, but leaves `orIf` free to. */
  static neutral(reason?: string): AccessResult {
    if (reason === undefined) return AccessResult.#neutral;
    return new AccessResult('neutral', reason, PERMANENT, false);
  }

  /** Does not grant, whatever it is combined with. */
  static forbidden(reason?: string): AccessResult {
    return new AccessResult('forbidden', reason, PERMANENT, false);
  }

  /** Allowed, or else neutral with the reason. */
  static allowedIf(condition: boolean, reason?: string): AccessResult {
    assertCondition(condition, 'allowedIf');
    return condition ? AccessResult.#allowed : AccessResult.neutral(reason);
  }

  /** Forbidden with the reason, or else neutral. */
  static forbiddenIf(condition: boolean, reason?: string): AccessResult {
    assertCondition(condition, 'forbiddenIf');
    return condition ? AccessResult.forbidden(reason) : AccessResult.#neutral;
  }

  static allowedIfHasPermission<Name extends string>(
    account: PermissionHolder<Name>,
    name: NoInfer<Name>,
  ): AccessResult {
    return AccessResult.allowedIfHasPermissions(account, [name]);
  }

  /** An empty list is neutral. */
  static allowedIfHasPermissions<Name extends string>(
    account: PermissionHolder<Name>,
    names: readonly NoInfer<Name>[],
    conjunction: 'AND' | 'OR' = 'AND',
  ): AccessResult {
    assertNames(names, 'allowedIfHasPermissions');
    if (conjunction !== 'AND' && conjunction !== 'OR') {
      throw new TypeError(`allowedIfHasPermissions joins names with 'AND' or 'OR'.`);
    }
    const missing = names.filter((name) => account.hasPermission(name) !== true);
    const held = names.length - missing.length;
    if (held > 0 && (conjunction === 'OR' || missing.length === 0)) {
      return new AccessResult('allowed', undefined, PER_PERMISSIONS, false);
    }
    const wanted = missing.map((name) => `"${name}"`).join(` ${conjunction.toLowerCase()} `);
    const reason = wanted ? `Needs the permission ${wanted}.` : 'No permission was named.';
    return new AccessResult('neutral', reason, PER_PERMISSIONS, false);
  }

  /** @internal */
  static of(
    state: AccessState,
    reason: string | undefined,
    on: Cacheability,
    error?: OwnError,
  ): AccessResult {
    return new AccessResult(state, reason, on, true, error);
  }

  /** @internal Whether a dependency, a tag or a max-age was added. */
  static asksToBeCached(result: AccessResult): boolean {
    return result.#asksToBeCached;
  }

  isAllowed(): boolean {
    return this.state === 'allowed';
  }

  isNeutral(): boolean {
    return this.state === 'neutral';
  }

  isForbidden(): boolean {
    return this.state === 'forbidden';
  }

  /** Sets what the client is told, if this result ends as a denial. */
  withError(error: OwnError): AccessResult {
    const own = readOwnError(error, 'withError takes');
    return new AccessResult(this.state, this.reason, this, this.#asksToBeCached, own);
  }

  addCacheTags(tags: readonly string[]): AccessResult {
    assertNames(tags, 'addCacheTags');
    return this.#dependingOn({ ...PERMANENT, cacheTags: distinct(tags) }, tags.length > 0);
  }

  addCacheContexts(names: readonly string[]): AccessResult {
    assertNames(names, 'addCacheContexts');
    return this.#dependingOn({ ...PERMANENT, cacheContexts: distinct(names) }, false);
  }

  /** Takes a loaded entity or another result. Anything else means max-age 0. */
  addCacheableDependency(dependency: object | null | undefined): AccessResult {
    const known =
      dependency instanceof AccessResult ? dependency : loadedRows.find(dependency ?? {});
    return this.#dependingOn(known ?? UNCACHEABLE, true);
  }

  setCacheMaxAge(seconds: number): AccessResult {
    if (typeof seconds !== 'number' || !(seconds >= 0)) {
      throw new TypeError('setCacheMaxAge takes a number of seconds, from 0 to Infinity.');
    }
    const { cacheTags, cacheContexts } = this;
    return AccessResult.of(
      this.state,
      this.reason,
      { cacheTags, cacheContexts, maxAge: seconds },
      this.error,
    );
  }

  cachePerUser(): AccessResult {
    return this.addCacheContexts(['user']);
  }

  cachePerPermissions(): AccessResult {
    return this.addCacheContexts(['user.permissions']);
  }

  /** Forbidden if either is, allowed if both are, else neutral. */
  andIf(other: AccessResult): AccessResult {
    assertResult(other, 'andIf');
    return this.#combine(other, this.isAllowed() && other.isAllowed());
  }

  /** Forbidden if either is, allowed if either is, else neutral. */
  orIf(other: AccessResult): AccessResult {
    assertResult(other, 'orIf');
    return this.#combine(other, this.isAllowed() || other.isAllowed());
  }

  #combine(other: AccessResult, allowed: boolean): AccessResult {
    if (this.isForbidden()) return this;
    // Even a right side that changes nothing now is a dependency: it may turn forbidden.
    const both = mergeCacheability([this, other]);
    const asks = this.#asksToBeCached || other.#asksToBeCached;
    if (other.isForbidden())
      return new AccessResult('forbidden', other.reason, both, asks, other.error);
    if (allowed) return new AccessResult('allowed', undefined, both, asks);
    return new AccessResult(
      'neutral',
      this.reason ?? other.reason,
      both,
      asks,
      this.error ?? other.error,
    );
  }

  #dependingOn(more: Cacheability, asks: boolean): AccessResult {
    const merged = mergeCacheability([this, more]);
    return new AccessResult(
      this.state,
      this.reason,
      merged,
      this.#asksToBeCached || asks,
      this.error,
    );
  }
}

function assertCondition(condition: unknown, method: string): void {
  if (typeof condition === 'boolean') return;
  throw new TypeError(`${method} takes a boolean, but got ${describeKind(condition)}.`);
}

function assertResult(other: unknown, method: string): void {
  if (other instanceof AccessResult) return;
  throw new TypeError(`${method} takes an AccessResult, but got ${describeKind(other)}.`);
}

function describeKind(value: unknown): string {
  if (value instanceof Promise) return 'a promise (is an await missing?)';
  return value == null ? String(value) : `a value of type ${typeof value}`;
}

/** What a client is told of a denial, in place of Fieldgate's code and message. */
export interface OwnError {
  readonly code: string;
  readonly message: string;
}

/** A frozen copy of the two keys, and of no other. */
export function readOwnError(given: unknown, source: string): OwnError {
  const { code, message } = (given ?? {}) as Record<keyof OwnError, unknown>;
  if (typeof code === 'string' && code !== '' && typeof message === 'string' && message !== '') {
    return Object.freeze({ code, message });
  }
  throw new TypeError(`${source} { code, message }, both non-empty strings.`);
}
