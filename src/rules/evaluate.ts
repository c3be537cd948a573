import type { PermissionSet } from '../policy/PermissionSet.js';
import { all, andThen, isPromise, type MaybePromise } from '../support/maybePromise.js';
import { refusalOf } from './reduce.js';
import type {
  CheckNode,
  EntranceNode,
  HeldNode,
  InputsNode,
  JunctionNode,
  RowNode,
  RuleTree,
  WriteNode,
} from './RuleTree.js';
import {
  ALLOWED,
  type Decision,
  heldVerdict,
  isFinal,
  NEUTRAL,
  type Verdict,
  verdictOf,
} from './Verdict.js';

/** One for each value at a source. An optional rule skips a null. What is no valid id is undefined. */
export type Ids = readonly (string | null | undefined)[];

/**
 * What a rule is applied to: one caller, with an object and arguments. No method throws or rejects.
 * One that cannot answer gives the decision that denies.
 */
export interface Case {
  readonly held: PermissionSet;
  /** Whether verdicts name their rule when they allow, and have their parts. */
  readonly keepsParts: boolean;
  idsAt(node: RowNode): MaybePromise<Ids | Decision>;
  /** `id` is that of the row at hand, if the check is about one. */
  decide(node: CheckNode, id: string | undefined): MaybePromise<Decision>;
  inputsAt(node: InputsNode): RuleTree | Decision;
  /** The case at an entrance. True if that needs no second look, and false if it is not the way taken. */
  through(node: EntranceNode): Case | boolean;
  /** The case in which to ask the node's part, or else its decision. Nothing if the node does not apply. */
  writeAt(node: WriteNode): MaybePromise<Case | Decision | undefined>;
  /** The positions of the ids that have passed one of the alternatives in a pool. */
  passedIn(pool: object): Set<number>;
}

// V8 allocates room for what a closure captures on each call of the function around it, even if that
// call makes no closure. So what runs for every row binds its continuations, or leaves them to others.

/** Decides a rule. It stays synchronous until something is async, and a plain allow allocates no verdict. */
export function evaluate(tree: RuleTree, at: Case, id?: string): MaybePromise<Verdict> {
  switch (tree.kind) {
    case 'all':
    case 'any':
    case 'either':
      return askInOrder(tree, at, id, 0, undefined, at.keepsParts ? [] : undefined);
    case 'held':
      if (at.keepsParts) return ofHeld(tree, at.held);
      return at.held.meets(tree.rule) ? ALLOWED : heldVerdict(tree.rule, at.held);
    case 'row': {
      const ids = at.idsAt(tree);
      return isPromise(ids) ? ids.then(askRows.bind(undefined, tree, at)) : askRows(tree, at, ids);
    }
    case 'check':
    case 'group': {
      const decision = at.decide(tree, id);
      if (isPromise(decision)) return decision.then(ofLeaf.bind(undefined, tree, at, id));
      return ofLeaf(tree, at, id, decision);
    }
    case 'inputs': {
      const given = at.inputsAt(tree);
      return 'kind' in given ? evaluate(given, at) : verdictOf(undefined, given);
    }
    case 'result':
      return at.keepsParts ? byPermissions(tree, at.held) : (refusalOf(tree, at.held) ?? ALLOWED);
    case 'write':
      return andThen(at.writeAt(tree), askOfWrite.bind(undefined, tree, id));
    case 'entrance': {
      const outer = at.through(tree);
      return outer === true ? ALLOWED : outer === false ? NEUTRAL : evaluate(tree.part, outer);
    }
  }
}

function askOfWrite(
  node: WriteNode,
  id: string | undefined,
  at: Case | Decision | undefined,
): MaybePromise<Verdict> {
  if (!at) return ALLOWED;
  if ('state' in at) return { ...verdictOf(undefined, at), node };
  return andThen(evaluate(node.part, at, id), (said) =>
    withParts(said, node, at.keepsParts ? [said] : undefined),
  );
}

/** Denies if permissions alone do, and otherwise allows. Its parts are those that say the same. */
export function byPermissions(tree: RuleTree, held: PermissionSet): Verdict {
  if (tree.kind === 'held') return ofHeld(tree, held);
  const verdict = refusalOf(tree, held) ?? ALLOWED;
  const inner =
    'parts' in tree ? tree.parts : 'gates' in tree ? tree.gates : 'part' in tree ? [tree.part] : [];
  const parts = inner
    .map((part) => byPermissions(part, held))
    .filter((said) => said.allowed === verdict.allowed && said.parts?.length !== 0);
  return withParts(verdict, tree, parts);
}

function ofHeld(node: HeldNode, held: PermissionSet): Verdict {
  const { allowed, rule, decision } = heldVerdict(node.rule, held);
  return { allowed, rule, decision, node };
}

function ofLeaf(node: CheckNode, at: Case, id: string | undefined, decision: Decision): Verdict {
  const allowed = decision.state === 'allowed';
  if (at.keepsParts) return { allowed, rule: node.rule, decision, node, id };
  return allowed ? ALLOWED : verdictOf(node.rule, decision);
}

/** `kept` stands if no later part settles it. `awaited` is what the part at `index` has said. */
function askInOrder(
  node: JunctionNode,
  at: Case,
  id: string | undefined,
  index: number,
  kept: Verdict | undefined,
  said: Verdict[] | undefined,
  awaited?: Verdict,
): MaybePromise<Verdict> {
  const { kind, parts } = node;
  for (; index < parts.length; index++, awaited = undefined) {
    const verdict = awaited ?? evaluate(parts[index] as RuleTree, at, id);
    if (isPromise(verdict))
      return verdict.then(askInOrder.bind(undefined, node, at, id, index, kept, said));
    said?.push(verdict);
    const settles =
      kind === 'all' ? !verdict.allowed : verdict.allowed || (kind === 'any' && isFinal(verdict));
    if (settles) return withParts(verdict, node, said);
    if (!kept || replaces(kind, kept, verdict)) kept = verdict;
  }
  return withParts(kind === 'all' ? (kept ?? ALLOWED) : perRow(kept ?? NEUTRAL), node, said);
}

/** Whether a later verdict speaks for a junction in place of an earlier one, if neither settles it. */
function replaces(kind: JunctionNode['kind'], earlier: Verdict, later: Verdict): boolean {
  if (kind === 'all') return later.rule !== undefined;
  if (later === NEUTRAL) return false;
  // The client is told an error of the application's own. A route that is in doubt is not a "no".
  return kind === 'any' ? !earlier.decision.error : !earlier.decision.fault;
}

function askRows(node: RowNode, at: Case, ids: Ids | Decision): MaybePromise<Verdict> {
  if (!Array.isArray(ids)) return verdictOf(node.rule, ids as Decision);
  const [first] = ids as Ids;
  if (ids.length === 1 && first !== null && !at.keepsParts) return evaluate(node.part, at, first);
  return askEachRow(node, at, ids);
}

/** All at once, so that the rows load in one batch. */
function askEachRow(node: RowNode, at: Case, ids: Ids): MaybePromise<Verdict> {
  const given = [...ids.keys()].filter((index) => ids[index] !== null);
  if (given.length === 0)
    return verdictOf(node.rule, (node.ifNoId === 'allowed' ? ALLOWED : NEUTRAL).decision);
  const passed = node.pool && at.passedIn(node.pool);
  const left = given.filter((index) => !passed?.has(index));
  const asked = left.length > 0 ? left : given;
  return andThen(
    all(asked.map((index) => evaluate(node.part, at, ids[index] ?? undefined))),
    (said) => {
      asked.forEach((index, nth) => said[nth]?.allowed && passed?.add(index));
      const refusals = said.filter(({ allowed }) => !allowed);
      // One id's neutral must not hide another's forbidden from the alternatives that follow.
      const verdict = refusals.find(isFinal) ?? refusals[0] ?? (said.at(-1) as Verdict);
      return withParts(verdict, node, at.keepsParts ? said : undefined);
    },
  );
}

const perRow = (verdict: Verdict): Verdict => ({ ...verdict, isPerRow: true });

function withParts(verdict: Verdict, node: RuleTree, parts: Verdict[] | undefined): Verdict {
  return parts ? { ...verdict, node, parts } : verdict;
}
