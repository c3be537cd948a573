/** What a decision depends on, and so for whom and how long it may be reused. */
export interface Cacheability {
  /** Invalidating any of these drops the decision. */
  readonly cacheTags: readonly string[];
  /** The decision is shared only by operations in which all of these have the same value. */
  readonly cacheContexts: readonly string[];
  /** In seconds. */
  readonly maxAge: number;
}

const NONE: readonly string[] = Object.freeze([]);

export const PERMANENT: Cacheability = { cacheTags: NONE, cacheContexts: NONE, maxAge: Infinity };
export const UNCACHEABLE: Cacheability = { ...PERMANENT, maxAge: 0 };
export const PER_PERMISSIONS: Cacheability = { ...PERMANENT, cacheContexts: ['user.permissions'] };

export function mergeCacheability(parts: Iterable<Partial<Cacheability>>): Cacheability {
  const tags = new Set<string>();
  const contexts = new Set<string>();
  let maxAge = Infinity;
  for (const part of parts) {
    for (const tag of part.cacheTags ?? NONE) tags.add(tag);
    for (const context of part.cacheContexts ?? NONE) contexts.add(context);
    maxAge = Math.min(maxAge, part.maxAge ?? Infinity);
  }
  return { cacheTags: [...tags], cacheContexts: [...contexts], maxAge };
}

/** The rows that an entity's loader returned, so that a result can depend on one by reference. */
export const loadedRows = new WeakMap<object, Cacheability>();
