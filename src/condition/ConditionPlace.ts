import { quote } from '../support/values.js';
import type { CallerPredicate } from './Predicate.js';
import type { Shape, Shapes } from './Shape.js';

export const LIMITS = { depth: 16, keys: 1000, values: 200_000 };

/** What a condition is read against. */
export interface ConditionContext {
  readonly shapes: Shapes;
  /** The rows of an entity on which the caller holds a permission. */
  has(permission: string, shape: Shape): CallerPredicate;
  /** The anonymous caller's id, which equals nothing. */
  readonly nobody: string;
  /** For tools, an operand that stands for a value which they lack, and is kept as it is. */
  readonly standIn?: string;
  /** Whether an object came from a client, and so is never read as operators. */
  readonly isFromClient?: ((object: object) => boolean) | undefined;
}

/** A condition is not valid. The message has the path of its key, and none of its values. */
export class ConditionError extends Error {
  override readonly name = 'ConditionError';
}

export interface ConditionPlace {
  readonly shape: Shape;
  readonly path: string;
  readonly depth: number;
  /** How many of `NOT` and `none` it is under. */
  readonly negations: number;
}

export function kindOf(value: unknown): string {
  if (value instanceof Promise) return 'a promise (is an await missing?)';
  if (Array.isArray(value)) return 'a list';
  return value == null ? String(value) : `a value of type ${typeof value}`;
}

export function refuseAt({ path }: ConditionPlace, cause: string): never {
  throw new ConditionError(path ? `At ${quote(path)}: ${cause}` : `At the top: ${cause}`);
}
