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
  const [tags, contexts]: [List[], List[]] = [[], []];
  let maxAge = Infinity;
  for (const part of parts) {
    if (part.cacheTags?.length) tags.push(part.cacheTags);
    if (part.cacheContexts?.length) contexts.push(part.cacheContexts);
    maxAge = Math.min(maxAge, part.maxAge ?? Infinity);
  }
  return { cacheTags: unite(tags), cacheContexts: unite(contexts), maxAge };
}

type List = readonly string[];

function unite(lists: readonly List[]): List {
  const first = lists[0] ?? NONE;
  return lists.length <= 1 && first.length <= 1 ? first.slice() : [...new Set(lists.flat())];
}

/** The rows that an entity's loader returned, so that a result can depend on one by reference. */
export const loadedRows = new WeakMap<object, Cacheability>();
