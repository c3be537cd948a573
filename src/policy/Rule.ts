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
}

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
}

/** Denies everyone, admins too. */
export interface NeverRule extends Written {
  readonly kind: 'never';
}

/** Says that a root field needs no rule. */
export interface PublicRule extends Written {
  readonly kind: 'public';
}

/** A rule that the caller's permissions alone decide. */
export type StaticRule = PermissionRule | NeverRule;
/** A rule that may need more: a check, or permissions with an `entity`. */
export type RowRule = CheckRule | PermissionRule;
export type Rule = StaticRule | CheckRule | PublicRule;

export function isRowRule(rule: Rule): boolean {
  return rule.kind === 'check' || (rule.kind === 'permission' && rule.entity !== undefined);
}

export function isGroupRule(rule: Rule): boolean {
  return rule.kind === 'permission' && rule.entity !== undefined;
}

/** Whether `has` is true of every name in `all`, and of one in `any` if there are some. */
export function isMet(
  { all, any }: Pick<PermissionRule, 'all' | 'any'>,
  has: (name: string) => boolean,
): boolean {
  return all.every(has) && (any.length === 0 || any.some(has));
}

/** Equal for two rules that ask the same of the same coordinate, wherever they are written. */
export function ruleKey(rule: Rule): string {
  return JSON.stringify({ ...rule, place: undefined });
}

export function copyRule(rule: StaticRule | CheckRule): StaticRule | CheckRule {
  const place = { ...rule.place };
  if (rule.kind !== 'permission') return { ...rule, place };
  const { kind, coordinate, all, any } = rule;
  const copy = { kind, coordinate, place, all: all.slice(), any: any.slice() };
  return rule.entity === undefined ? copy : { ...rule, ...copy };
}

type CheckRequirement = RowReference & { check: string };
type PermissionRequirement = RowReference & { all?: readonly string[]; any?: readonly string[] };

/** A coordinate's rules as an application writes them outside the schema. */
export interface Requirements {
  /** Names joined by `,` (all) or `+` (any), or lists of names. */
  _permission?: string | PermissionRequirement | readonly (string | PermissionRequirement)[];
  _custom_access?: string | CheckRequirement | readonly (string | CheckRequirement)[];
  _access?: 'TRUE' | 'FALSE' | boolean;
}

export type RuleDefinitions = Record<string, Requirements & { requirements?: Requirements }>;
