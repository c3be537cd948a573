/** What a decision depends on, and so for whom and how long it may be reused. */
export interface Cacheability {
  /** Invalidating any of these drops the decision. */
  readonly cacheTags: readonly string[];
  /** The decision is shared only by operations in which all of these have the same value. */
  readonly cacheContexts: readonly string[];
  /** In seconds. */
  readonly maxAge: number;
}

/** Something that an operation has relied on: a decision, a row, or a caller's condition. */
export interface Dependency {
  readonly cacheability: Cacheability;
  /** Until when, in milliseconds since the epoch, a later operation could rely on it too. */
  readonly expiresAt: number;
}

export const NONE: readonly string[] = Object.freeze([]);

export const PERMANENT: Cacheability = { cacheTags: NONE, cacheContexts: NONE, maxAge: Infinity };
export const UNCACHEABLE: Cacheability = { ...PERMANENT, maxAge: 0 };
export const PER_PERMISSIONS: Cacheability = {
  ...PERMANENT,
  cacheContexts: Object.freeze(['user.permissions']),
};

/** Stands for what no tag or cache context does, so that no later operation may rely on it. */
export const FOR_NOW: Dependency = { cacheability: UNCACHEABLE, expiresAt: 0 };

export function mergeDependencies(parts: readonly Dependency[]): Dependency {
  return {
    cacheability: mergeCacheability(parts.map(({ cacheability }) => cacheability)),
    expiresAt: parts.reduce((at, { expiresAt }) => Math.min(at, expiresAt), Infinity),
  };
}

/** No list may repeat a name or change later: the result shares a list that it adds nothing to. */
export function mergeCacheability(parts: readonly Cacheability[]): Cacheability {
  let maxAge = Infinity;
  for (const part of parts) maxAge = Math.min(maxAge, part.maxAge);
  return { cacheTags: unite(parts, tagsOf), cacheContexts: unite(parts, contextsOf), maxAge };
}

/** A copy of names that came from the application, fit for `mergeCacheability`. */
export function distinct(names: List): List {
  return names.length <= 1 ? [...names] : [...new Set(names)];
}

/** In any order. Most lists are shared ones, and frozen lists are slow to search. */
export function haveSameNames(a: List, b: List): boolean {
  return a === b || (a.length === b.length && isWithin(a, b));
}

const isWithin = (a: List, b: List): boolean => a.every((name) => b.includes(name));

type List = readonly string[];

const tagsOf = (part: Cacheability): List => part.cacheTags;
const contextsOf = (part: Cacheability): List => part.cacheContexts;

function unite(parts: readonly Cacheability[], listOf: (part: Cacheability) => List): List {
  let first = NONE;
  let united: Set<string> | undefined;
  for (const part of parts) {
    const list = listOf(part);
    if (list.length === 0 || list === first) continue;
    if (first === NONE) first = list;
    else if (list.length > 1 || list[0] !== first[0]) {
      united ??= new Set(first);
      for (const name of list) united.add(name);
    }
  }
  return united ? [...united] : first;
}

/** A lone string is iterable too: taken as a list, `'Thing:1'` would silently mean seven names. */
export function assertNames(names: unknown, where: string): asserts names is readonly string[] {
  if (!Array.isArray(names)) throw new TypeError(`${where}: expected a list of strings.`);
  const bad = names.findIndex((name) => typeof name !== 'string' || name === '');
  if (bad >= 0) throw new TypeError(`${where}: item ${bad} must be a non-empty string.`);
}
