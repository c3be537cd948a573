import { allOf, anyOf, type Predicate } from '../condition/Predicate.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import type { RowRule } from '../policy/Rule.js';
import {
  type CheckNode,
  type EntranceNode,
  type HeldNode,
  type JunctionNode,
  nodesIn,
  type RowNode,
  type RuleTree,
} from './RuleTree.js';
import { ALLOWED, heldVerdict, NEUTRAL, type Verdict, verdictOf } from './Verdict.js';

/** True or false, whatever the row and the arguments are. */
export interface DecidedNode {
  readonly kind: 'decided';
  readonly verdict: Verdict;
}

/** Allows the rows that match. The nearest row node above it says which row, or else it is the one asked about. */
export interface MatchingNode {
  readonly kind: 'matching';
  readonly predicate: Exclude<Predicate, boolean>;
  /** Absent if it stands for several rules. */
  readonly rule?: RowRule;
}

/** What is left of a rule. Any node but those two could not be seen into. */
export type Reduced = RuleTree<DecidedNode | MatchingNode>;

/** As much as is known of a caller, and of what they ask. */
export interface Known {
  readonly held: PermissionSet;
  readonly args?: object | undefined;
  /** The rows that a check allows this caller, if that can be told without a row. */
  readonly conditionOf?: ((node: CheckNode) => Predicate | undefined) | undefined;
  /** Whether a check that has no such condition can overrule later alternatives. By default it can. */
  mayForbid?(node: CheckNode): boolean;
  /** Whether the caller may yet lack what `held` has for this node. */
  mayLack?(node: HeldNode): boolean;
  /** Whether a node's row is the one that is asked about, or is sure to be left out. */
  rowAt?(node: RowNode<unknown>): 'this' | 'none' | undefined;
  /** Given if any entrance will do: what is known at one. */
  readonly through?: (node: EntranceNode<unknown>) => Known;
  /** Judges a write without its values: `updates` by the stored row, and `creates` by the rows that it may make. */
  readonly isWithoutValues?: boolean | undefined;
  /** Takes whatever cannot be seen into as allowing, and so gives too many rows. */
  readonly isHopeful?: boolean;
}

/** Decides as much of a rule as can be without a row, and gives the rest. Never async. */
export function reduce(tree: Reduced, known: Known): Reduced {
  const left = reduceNode(tree, known);
  return known.isHopeful && left.kind !== 'decided' && left.kind !== 'matching' ? YES : left;
}

/** The verdict that denies, if permissions alone do. */
export function refusalOf(tree: RuleTree | undefined, held: PermissionSet): Verdict | undefined {
  const left = tree && reduce(tree, { held });
  return left?.kind === 'decided' && !left.verdict.allowed ? left.verdict : undefined;
}

const decided = (verdict: Verdict): DecidedNode => ({ kind: 'decided', verdict });
const YES = decided(ALLOWED);
const is = (allowed: boolean, tree: Reduced): boolean =>
  tree.kind === 'decided' && tree.verdict.allowed === allowed;

function reduceNode(tree: Reduced, known: Known): Reduced {
  switch (tree.kind) {
    case 'decided':
    case 'matching':
      return tree;
    case 'all':
    case 'any':
    case 'either':
      return reduceJunction(tree, known);
    case 'held':
      if (known.mayLack?.(tree) && known.held.meets(tree.rule)) return tree;
      return decided(heldVerdict(tree.rule, known.held));
    case 'check':
    case 'group': {
      const predicate = known.conditionOf?.(tree);
      return predicate === undefined ? tree : matching(predicate, tree.rule);
    }
    case 'row': {
      const row = known.rowAt?.(tree);
      if (row === 'none') return matching(tree.ifNoId === 'allowed', tree.rule);
      const part = reduce(tree.part, known);
      // A part that allows still needs its row to exist, and one that denies may not apply.
      return row === 'this' || (is(false, part) && tree.ifNoId !== 'allowed')
        ? part
        : { ...tree, part };
    }
    case 'inputs':
      return known.args ? reduce({ kind: 'all', parts: tree.gatesOf(known.args) }, known) : tree;
    case 'result': {
      const refusals = tree.gates.map((gate) => refusalOf(gate, known.held));
      return refusals[0] && refusals.every(Boolean) ? decided(refusals[0]) : YES;
    }
    case 'write': {
      if (!known.isWithoutValues) return tree;
      const isAsked =
        tree.write.kind === 'creates' && (tree.about === 'row' || tree.about === 'entering');
      return isAsked ? reduce(tree.part, known) : YES;
    }
    case 'entrance': {
      const { held, isHopeful, through } = known;
      if (through && tree.isCircular) return decided(NEUTRAL);
      const part = reduce(tree.part, through?.(tree) ?? { held, isHopeful });
      // A guard goes by the entrance that was taken, so one that is open settles nothing for it.
      const isSeen = through
        ? part.kind === 'decided' || part.kind === 'matching'
        : is(false, part);
      return isSeen ? part : { ...tree, part };
    }
  }
}

function reduceJunction(node: JunctionNode<DecidedNode | MatchingNode>, known: Known): Reduced {
  const { kind } = node;
  const parts: Reduced[] = [];
  let last = kind === 'all' ? YES : decided(NEUTRAL);
  for (const each of node.parts) {
    const part = reduce(each, known);
    if (part.kind !== 'decided') {
      parts.push(part);
    } else if (part.verdict.allowed === (kind === 'all')) {
      if (part.verdict.rule) last = part;
    } else if (kind === 'any' && parts.some((earlier) => mayForbid(earlier, known))) {
      return { ...node, parts: [...parts, part] };
    } else {
      return part;
    }
  }
  if (parts.length < 2) return parts[0] ?? last;
  const predicates = parts.flatMap((part) => (part.kind === 'matching' ? part.predicate : []));
  if (predicates.length < parts.length) return { ...node, parts };
  return matching(kind === 'all' ? allOf(predicates) : anyOf(predicates));
}

/** A check that has not been seen into can overrule the alternatives after it. */
function mayForbid(tree: Reduced, known: Known): boolean {
  return nodesIn(tree, 'check', 'group').some((node) => known.mayForbid?.(node) ?? true);
}

function matching(predicate: Predicate, rule?: RowRule): Reduced {
  if (typeof predicate !== 'boolean') return { kind: 'matching', predicate, rule };
  return decided(verdictOf(rule, (predicate ? ALLOWED : NEUTRAL).decision));
}
