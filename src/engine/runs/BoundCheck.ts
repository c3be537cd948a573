import { type CacheOwner, newVariation, type Variation } from '../../cache/CacheEntry.js';
import { NO_PARAMS, type Params, type PermissionRule } from '../../policy/Rule.js';
import { type OwnError, readOwnError } from '../../result/AccessResult.js';
import { haveSameNames } from '../../result/cacheability.js';
import type { CheckNode } from '../../rules/RuleTree.js';
import { quote } from '../../support/values.js';
import { failureOf } from '../faults.js';
import type { Check, WhereCheck } from '../options.js';
import type { Entity } from '../rows/Entity.js';

/** What a leaf of a rule stands for in one engine. */
export type BoundCheck = BoundFunction | BoundWhere | BoundPermissions;

/** What is said of a condition that does not allow. */
export interface Wording {
  /** The message of a fault. */
  readonly failure: string;
  /** Clients may be told it, so it is the same for every row, and for one that is missing. */
  readonly reason?: string;
  readonly error?: OwnError | undefined;
}

/** A check that is a condition. */
export interface BoundWhere extends Wording {
  readonly kind: 'where';
  readonly name: string;
  readonly entity: Entity;
  readonly check: WhereCheck;
  readonly params: Params;
  /** Once any run has, it is no longer run ahead of its arguments. */
  hasReadArgs?: boolean;
}

/** Permissions that may be held in a row's groups. */
export interface BoundPermissions extends Wording {
  readonly kind: 'group';
  readonly entity: Entity;
  readonly rule: PermissionRule;
}

const MAX_VARIATIONS = 64;

/**
 * A check that is a function, with its parameters and the entity type that it is given.
 *
 * What it reads can differ by branch, so the key of a decision is not known until it is made. A
 * look-up therefore tries each variation seen so far. Any match is right: a function that meets the
 * same values in all it read last time takes the same branches, and reads nothing more.
 */
export class BoundFunction implements CacheOwner {
  readonly kind = 'function';
  readonly variations: Variation[] = [];
  hasRun = false;

  constructor(
    readonly name: string,
    readonly entity: Entity | undefined,
    readonly check: Check,
    readonly params: Params,
  ) {}

  /** Before its first run, it is enough that its entity has a max-age. */
  get mayBeCached(): boolean {
    return this.variations.length > 0 || (!this.hasRun && Boolean(this.entity?.maxAge));
  }

  variation(contexts: readonly string[], byArgs: boolean): Variation | undefined {
    for (const each of this.variations) {
      if (each.byArgs === byArgs && haveSameNames(each.contexts, contexts)) return each;
    }
    if (this.variations.length >= MAX_VARIATIONS) return undefined;
    this.variations.push(newVariation(contexts, byArgs));
    return this.variations.at(-1);
  }
}

export function bindCheck(
  { rule }: CheckNode,
  names: { readonly checks: ReadonlyMap<string, Check | WhereCheck>; entity(name: string): Entity },
): BoundCheck {
  const entity = rule.entity === undefined ? undefined : names.entity(rule.entity);
  if (rule.kind === 'permission') {
    if (entity) {
      const failure = failureOf(`@permission on ${entity.name}`);
      const names = [rule.all.map(quote).join(' and '), rule.any.map(quote).join(' or ')];
      const reason = `Needs the permission ${names.filter(Boolean).join(', and ')}.`;
      return { kind: 'group', failure, reason, entity, rule };
    }
  } else {
    const { check: name, params = NO_PARAMS } = rule;
    const check = names.checks.get(name);
    if (typeof check === 'function') return new BoundFunction(name, entity, check, params);
    if (check && entity) {
      const reason = `The condition ${quote(name)} is not met.`;
      const error = check.error && readOwnError(check.error, '"error" must be');
      return {
        kind: 'where',
        name,
        failure: failureOf(name),
        reason,
        error,
        entity,
        check,
        params,
      };
    }
  }
  throw new TypeError(`The rule on ${rule.coordinate} needs an entity.`);
}
