import type { Value } from '../../condition/Predicate.js';
import type { SingleRule } from '../../policy/Rule.js';
import { quote } from '../../support/values.js';
import { isUnnamed } from '../writes/DraftRow.js';

/** One node of a verdict, in words. */
export interface WhyPart {
  /**
   * `any` needs one of its parts, and the others need each. A `note` is no
   * requirement: it is what a check asked for, or what looks like a slip.
   */
  readonly kind: 'all' | 'any' | 'rule' | 'permission' | 'condition' | 'write' | 'note';
  readonly allowed: boolean;
  readonly text: string;
  /** For a `rule`, the rule itself, with its coordinate and its place. */
  readonly rule?: SingleRule;
  readonly parts: readonly WhyPart[];
}

/** Why a caller is allowed or denied. It holds rows' values, so give it to no client. */
export interface Why {
  readonly allowed: boolean;
  /** The rules that were asked, in order. The guard asks none after one that denies. */
  readonly parts: readonly WhyPart[];
  /** A few lines, the first of which has the one thing that matters most. */
  toString(): string;
}

export function leaf(kind: WhyPart['kind'], allowed: boolean, text: string): WhyPart {
  return { kind, allowed, text, parts: [] };
}

/** Adds no node around a single part. */
export function joined(kind: 'all' | 'any', parts: readonly WhyPart[]): WhyPart {
  if (parts.length === 1) return parts[0] as WhyPart;
  const needed = parts.filter((part) => part.kind !== 'note');
  const allowed = kind === 'all' ? needed.every(isMet) : needed.some(isMet);
  return { kind, allowed, text: kind === 'all' ? 'all of' : 'one of', parts };
}

export const isMet = ({ allowed }: WhyPart): boolean => allowed;

/** A row's name, such as `Task 7`. An id that is not plain is quoted, so that it cannot pose as more text. */
export function nameOf(type: string, id: Value): string {
  if (isUnnamed(String(id))) return `the new ${type}`;
  return `${type} ${/^[\w-]{1,64}$/.test(String(id)) ? id : quote(String(id))}`;
}

const MAX_NAMES = 5;

/** Such as `"a", "b" or "c"`. */
export function listNames(names: readonly string[], conjunction: 'and' | 'or'): string {
  const shown = names.slice(0, MAX_NAMES).map(quote);
  if (names.length > MAX_NAMES) shown.push(`${names.length - MAX_NAMES} more`);
  const last = shown.pop();
  return shown.length > 0 ? `${shown.join(', ')} ${conjunction} ${last}` : (last ?? '');
}
