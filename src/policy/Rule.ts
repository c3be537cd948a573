import type { Place } from './problems.js';

interface Written {
  /** What the rule is written on: `Type`, `Type.field` or `Type.field(argument:)`. */
  readonly coordinate: string;
  readonly place: Place;
}

/** Which row a rule is about. */
export interface RowReference {
  readonly entity?: string | undefined;
  readonly idArg?: string | undefined;
  readonly idField?: string | undefined;
  /** One of the entity's functions that find an id. */
  readonly idFrom?: string | undefined;
  /** Whether the rule does not apply where there is no id. */
  readonly optional?: boolean | undefined;
  /** Where a mutation has the values of a new row: an input's path, `.`, or one of the entity's `writes`. */
  readonly creates?: string | undefined;
  /** The same, for values that it puts into the stored row. */
  readonly updates?: string | undefined;
  /** The fields of that input that are no properties of the entity. */
  readonly ignores?: readonly string[] | undefined;
}

/** What a rule's `with` gives its check. It is plain data, and frozen. */
export type Params = Readonly<Record<string, unknown>>;

export const NO_PARAMS: Params = Object.freeze({});

/** With an `entity`, a permission that is held in one of the row's groups counts too. */
export interface PermissionRule extends Written, RowReference {
  readonly kind: 'permission';
  readonly all: readonly string[];
  readonly any: readonly string[];
}

export interface CheckRule extends Written, RowReference {
  readonly kind: 'check';
  readonly check: string;
  readonly entity: string | undefined;
  readonly idArg: string | undefined;
  readonly idField: string | undefined;
  readonly params?: Params;
}

/** Asks for site roles, or for a token's scopes, where a permission rule asks for permissions. */
export interface ClaimRule extends Written {
  readonly kind: 'role' | 'scope';
  /** How it is written, if not as `_role`. */
  readonly spelling?: string;
  readonly all: readonly string[];
  readonly any: readonly string[];
}

/** In order, the first alternative that allows or forbids decides. One allows if all its rules do. */
export interface AnyRule extends Written {
  readonly kind: 'any';
  readonly alternatives: readonly (readonly SingleRule[])[];
}

/** `@omitDenied` or `@invalidates`, written outside the schema. */
export interface OutsideDirective extends Written {
  readonly kind: 'directive';
  readonly name: 'omitDenied' | 'invalidates';
  readonly args: unknown;
}

/** Denies everyone, admins too. */
export interface NeverRule extends Written {
  readonly kind: 'never';
}

/** Says that a root field needs no rule. */
export interface PublicRule extends Written {
  readonly kind: 'public';
}

/** A rule that the caller's permission set alone decides, unless it has an `entity`. */
export type StaticRule = PermissionRule | ClaimRule | NeverRule;
/** A rule that may need more: a check, or permissions with an `entity`. */
export type RowRule = CheckRule | PermissionRule;
export type SingleRule = StaticRule | CheckRule;
export type Rule = SingleRule | AnyRule | PublicRule | OutsideDirective;

/** The rule itself, or else the rules of its alternatives. */
export function partsOf(rule: Rule): readonly Exclude<Rule, AnyRule>[] {
  return rule.kind === 'any' ? rule.alternatives.flat() : [rule];
}

/** Whether more than the caller's permission set can decide it. */
export function isRowRule(rule: Rule): boolean {
  if (rule.kind === 'any') return partsOf(rule).some(isRowRule);
  return rule.kind === 'check' || (rule.kind === 'permission' && rule.entity !== undefined);
}

export function isGroupRule(rule: Rule): boolean {
  return partsOf(rule).some((part) => part.kind === 'permission' && part.entity !== undefined);
}

export function rolesNamedBy(rule: Rule): string[] {
  return rule.kind === 'role' ? [...rule.all, ...rule.any] : [];
}

export function isOptional(rule: Rule): boolean {
  return 'optional' in rule && rule.optional === true;
}

/** Equal for two rules that ask the same of the same coordinate, wherever they are written. */
export function ruleKey(rule: Rule): string {
  const unplaced = (each: Rule): object => ({ ...each, place: undefined });
  const alternatives = rule.kind === 'any' && rule.alternatives.map((each) => each.map(unplaced));
  return JSON.stringify({ ...unplaced(rule), alternatives });
}

export function copyRule(rule: SingleRule): SingleRule {
  const place = { ...rule.place };
  if (rule.kind === 'check' || rule.kind === 'never') return { ...rule, place };
  const { kind, coordinate, all, any } = rule;
  const copy = { kind, coordinate, place, all: all.slice(), any: any.slice() };
  return 'entity' in rule ? { ...rule, ...copy } : copy;
}

type OneOrMore<Item> = Item | readonly Item[];
type Flag = 'TRUE' | 'FALSE' | boolean;

type CheckRequirement = RowReference & { check: string; with?: Readonly<Record<string, unknown>> };
type PermissionRequirement = RowReference & { all?: readonly string[]; any?: readonly string[] };
type Invalidation = { entity: string } & Pick<RowReference, 'idArg' | 'idFrom'>;

/** A coordinate's rules as an application writes them outside the schema. */
export interface Requirements {
  /** Names joined by `,` (all) or `+` (any), or the keys of `@permission`. */
  _permission?: string | OneOrMore<PermissionRequirement>;
  _custom_access?: OneOrMore<string | CheckRequirement>;
  /** The entries of one `@anyAccess`, or a list of such lists. */
  _any?: OneOrMore<readonly (PermissionRequirement | CheckRequirement)[]>;
  /** The ids of site roles, joined by `,` (all) or `+` (any). */
  _role?: string;
  _user_is_logged_in?: Flag;
  _access?: Flag;
  _omit_denied?: Flag;
  /** An entity's name, or the keys of `@invalidates`. */
  _invalidates?: OneOrMore<string | Invalidation>;
}

/** By coordinate. `Type.*` and `*.*` hold the rules of the fields that have none of their own. */
export type RuleDefinitions = Record<string, Requirements & { requirements?: Requirements }>;
