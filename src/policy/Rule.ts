import type { Place } from './problems.js';

interface Written {
  /** What the rule is written on: `Type`, `Type.field` or `Type.field(argument:)`. */
  readonly coordinate: string;
  readonly place: Place;
}

export interface PermissionRule extends Written {
  readonly kind: 'permission';
  readonly all: readonly string[];
  readonly any: readonly string[];
}

export interface CheckRule extends Written {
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
export type Rule = StaticRule | CheckRule | PublicRule;

/** Equal for two rules that ask the same of the same coordinate, wherever they are written. */
export function ruleKey(rule: Rule): string {
  return JSON.stringify({ ...rule, place: undefined });
}

export function copyRule(rule: StaticRule | CheckRule): StaticRule | CheckRule {
  const place = { ...rule.place };
  if (rule.kind !== 'permission') return { ...rule, place };
  const { kind, coordinate, all, any } = rule;
  return { kind, coordinate, place, all: all.slice(), any: any.slice() };
}

type CheckRequirement =
  string | { check: string; entity?: string; idArg?: string; idField?: string };

/** A coordinate's rules as an application writes them outside the schema. */
export interface Requirements {
  /** Names joined by `,` (all) or `+` (any), or lists of names. */
  _permission?: string | { all?: readonly string[]; any?: readonly string[] };
  _custom_access?: CheckRequirement | readonly CheckRequirement[];
  _access?: 'TRUE' | 'FALSE' | boolean;
}

export type RuleDefinitions = Record<string, Requirements & { requirements?: Requirements }>;
