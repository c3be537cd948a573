import type { FieldNode, GraphQLResolveInfo } from 'graphql';

type Path = GraphQLResolveInfo['path'];

/** The selected fields that have had their error, so that a list's other rows need none. */
export class ReportedDenials {
  #paths: Map<FieldNode | undefined, Path[]> | undefined;

  /** False if this selected field was added before, for this row or another. */
  add({ fieldNodes: [node], path }: GraphQLResolveInfo): boolean {
    const paths = (this.#paths ??= new Map<FieldNode | undefined, Path[]>()).get(node) ?? [];
    for (const earlier of paths) if (isSameSelection(earlier, path)) return false;
    paths.push(path);
    this.#paths.set(node, paths);
    return true;
  }
}

function isSameSelection(a: Path | undefined, b: Path | undefined): boolean {
  for (; a && b; a = a.prev, b = b.prev) {
    if (a === b) return true;
    if (a.key !== b.key && (typeof a.key === 'string' || typeof b.key === 'string')) return false;
  }
  return a === b;
}
