import type { Link } from '../condition/Link.js';
import type { AnyRule, CheckRule, PermissionRule, RowRule, StaticRule } from '../policy/Rule.js';
import { flatMap } from '../support/values.js';

/**
 * Rules as the data that `evaluate` and `reduce` read. A node's `rule` is what the application
 * wrote. `Extra` is for the nodes that only `reduce` makes.
 */
export type RuleTree<Extra = never> =
  | JunctionNode<Extra>
  | RowNode<Extra>
  | EntranceNode<Extra>
  | WriteNode<Extra>
  | Leaf
  | InputsNode
  | ResultNode
  | Extra;

/**
 * Its parts are asked in order. `all` needs each to allow. In `any`, the first that allows or
 * forbids decides. `either` is for separate routes, so one that forbids does not close the next.
 */
export interface JunctionNode<Extra = never> {
  readonly kind: 'all' | 'any' | 'either';
  readonly parts: readonly RuleTree<Extra>[];
  readonly rule?: AnyRule | PermissionRule;
}

/** All the rules that are written for one coordinate. Those that need no row come first. */
export interface Gate extends JunctionNode {
  readonly kind: 'all';
  readonly coordinate: string;
}

/** Asks for site-wide permissions, roles or scopes. A permission set decides it. */
export interface HeldNode {
  readonly kind: 'held';
  readonly rule: StaticRule;
}

/** One of the application's checks, or permissions in a row's groups. A row node above it picks the row. */
export type CheckNode = { readonly key: string } & (
  | { readonly kind: 'check'; readonly rule: CheckRule }
  | { readonly kind: 'group'; readonly rule: PermissionRule }
);

export type Leaf = HeldNode | CheckNode;

/** Where a row's id comes from. Equal sources have one `key`. */
export type RowSource = { readonly key: string } & (
  | { readonly from: 'property' | 'finder'; readonly name: string }
  // The rows that a write creates, or with a `link`, those that it puts its rows into.
  | { readonly from: 'write'; readonly write: Write; readonly link?: Link }
  // For a rule on an input, a field beside it. `holders` are the objects that have the input, in one call.
  | { readonly from: 'input'; readonly name: string; readonly holders?: readonly object[] }
  | {
      readonly from: 'argument';
      readonly path: readonly string[];
      /** Whether a call has no id there unless it gives one. */
      readonly isOmittable: boolean;
      /** Whether every call has exactly one id there. */
      readonly isCertain: boolean;
    }
);

/** Finds rows. Each of them must pass its part. */
export interface RowNode<Extra = never> {
  readonly kind: 'row';
  readonly rule: RowRule;
  readonly entity: string;
  readonly source: RowSource;
  /** What an optional rule says where there is no id. Among alternatives that is neutral. */
  readonly ifNoId: 'allowed' | 'neutral' | undefined;
  /** Shared by the alternatives that have one source. An id that has passed one need not pass the next. */
  readonly pool: object | undefined;
  readonly part: RuleTree<Extra>;
}

/** What a mutation does to rows of one entity. Equal writes are one object. */
export interface Write {
  readonly kind: 'creates' | 'updates';
  readonly entity: string;
  /** Where `updates` finds the stored rows. */
  readonly source: RowSource | undefined;
  readonly values:
    | { readonly from: 'function'; readonly name: string }
    | {
        readonly from: 'input';
        readonly path: readonly string[];
        /** The input's fields that are properties of the entity. */
        readonly properties: readonly string[];
        /** Those among them that the rule ignores. If one is given, its value is unknown. */
        readonly ignored: readonly string[];
      };
  /** Whether the field takes anything but the id. */
  readonly takesInput: boolean;
}

/**
 * Judges what a write's values do. `row` asks its part of the row as the write leaves it. `values`
 * refuses what no rule can allow, such as a circle. `entering` applies if a row gets a new key of
 * `link`, and `leaving` if that key is cleared or unknown.
 */
export interface WriteNode<Extra = never> {
  readonly kind: 'write';
  readonly write: Write;
  readonly about: 'row' | 'values' | 'entering' | 'leaving';
  readonly link?: Link;
  readonly part: RuleTree<Extra>;
}

/** A field that leads to a mutation namespace. Its part is about that field's own object and arguments. */
export interface EntranceNode<Extra = never> {
  readonly kind: 'entrance';
  readonly coordinate: string;
  /** Where it has the id of the namespace's object, if that is beyond doubt. */
  readonly idSource: RowSource | undefined;
  /** The coordinates of this entrance and of its alternatives. */
  readonly among: readonly string[];
  /** Whether it starts inside the namespace. A question does not count it, since it needs another entrance first. */
  readonly isCircular: boolean;
  readonly part: RuleTree<Extra>;
}

/** The gates of the arguments, input fields and enum values that a call gives. All must allow. */
export interface InputsNode {
  readonly kind: 'inputs';
  /** Throws if the input is nested too deep. */
  gatesOf(args: object): readonly RuleTree[];
  /** Whether more than a permission set may be needed to decide them. */
  readonly hasChecks: boolean;
}

/** Refuses a call if permissions alone refuse all that it could return. */
export interface ResultNode {
  readonly kind: 'result';
  readonly gates: readonly Gate[];
}

/** A schema's rules, by coordinate. */
export interface RuleTable {
  /** Every field of every object type. `gate` is what is written for it, and `tree` all that a call must pass. */
  readonly fields: ReadonlyMap<string, { readonly gate: Gate; readonly tree: RuleTree }>;
  /** Every object type but the roots, whose rules are in their fields' gates. */
  readonly types: ReadonlyMap<string, Gate>;
  /** The input fields that have a rule, or can hold something that has. */
  readonly inputFields: ReadonlyMap<string, Gate>;
  /** The enum values that have a rule. */
  readonly enumValues: ReadonlyMap<string, Gate>;
}

/** Leaves out what is absent or empty, and adds no node around a single part. */
export function allRules(...trees: (RuleTree | undefined)[]): RuleTree {
  const parts = flatMap(trees, (tree) => (tree?.kind === 'all' ? tree.parts : tree && [tree]));
  return parts.length === 1 ? (parts[0] as RuleTree) : { kind: 'all', parts };
}

export function isEmpty(tree: RuleTree | undefined): boolean {
  return tree === undefined || (tree.kind === 'all' && tree.parts.length === 0);
}

type NodeOf<Extra, Kind> = Extract<RuleTree<Extra>, { kind: Kind }>;

/** The nodes of these kinds, in the order in which they are asked. It looks inside none that it finds. */
export function nodesIn<Kind extends string, Extra extends { kind: string } = never>(
  tree: RuleTree<Extra>,
  ...kinds: Kind[]
): NodeOf<Extra, Kind>[] {
  const found: NodeOf<Extra, Kind>[] = [];
  const visit = (node: RuleTree<Extra>): void => {
    if (kinds.includes(node.kind as Kind)) found.push(node as NodeOf<Extra, Kind>);
    else if ('parts' in node) node.parts.forEach(visit);
    else if ('part' in node) visit(node.part);
  };
  visit(tree);
  return found;
}

/** Whether more than a permission set may be needed to decide it. */
export function hasChecks(tree: RuleTree): boolean {
  return nodesIn(tree, 'check', 'group', 'write', 'inputs').some(
    (node) => node.kind !== 'inputs' || node.hasChecks,
  );
}
