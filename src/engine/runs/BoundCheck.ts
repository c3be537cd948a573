import type { Params } from '../../policy/Rule.js';
import type { AccessResult } from '../../result/AccessResult.js';
import { haveSameNames } from '../../result/cacheability.js';
import type { Entity } from '../rows/Entity.js';
import type { Reader } from './checkInput.js';

/** One way in which a check's decisions have been seen to vary. */
export interface Variation {
  /** Unique across checks: it starts each cache key. */
  readonly id: number;
  readonly contexts: readonly string[];
  readonly byArgs: boolean;
}

/** What a run of a check does. */
export interface Program {
  call(run: Reader): unknown;
  /** Checks what `call` gave, once that has settled. */
  read(returned: unknown, run: Reader): { result: AccessResult; value?: unknown };
  /** Whether other operations may use its runs. */
  readonly isShared: boolean;
  readonly params?: Params | undefined;
}

const MAX_VARIATIONS = 64;
let lastVariationId = 0;

/**
 * A check, its parameters and the entity type it is given. Rules that name the same share decisions.
 *
 * What a check reads can differ by branch, so the key of a decision is not known until it is made.
 * A look-up therefore tries each variation seen so far. Any match is right: a check that meets the
 * same values in all it read last time takes the same branches, and reads nothing more.
 */
export class BoundCheck {
  readonly variations: Variation[] = [];
  hasRun = false;

  constructor(
    readonly name: string,
    readonly program: Program,
    readonly entity: Entity | undefined,
    /** For a condition, the check that gives its predicate. This one is then never run itself. */
    readonly where?: BoundCheck,
  ) {}

  /** Before its first run, it is enough that its entity has a max-age. */
  get mayBeCached(): boolean {
    return this.variations.length > 0 || (!this.hasRun && Boolean(this.entity?.maxAge));
  }

  get variesByArgs(): boolean {
    return this.variations.some(({ byArgs }) => byArgs);
  }

  variation(contexts: readonly string[], byArgs: boolean): Variation | undefined {
    for (const each of this.variations) {
      if (each.byArgs === byArgs && haveSameNames(each.contexts, contexts)) return each;
    }
    if (this.variations.length >= MAX_VARIATIONS) return undefined;
    const variation = { id: ++lastVariationId, contexts, byArgs };
    this.variations.push(variation);
    return variation;
  }
}
