import type { PropertyType } from './Link.js';
import type { InPredicate, Order, Predicate, ReachesPredicate, Test, Value } from './Predicate.js';

/** The values that are printed as words. */
export interface Landmarks {
  /** What stands for the caller's id. */
  readonly caller?: string;
  /** What stands for the id of the caller's group. */
  readonly groups?: readonly Value[];
  readonly now?: number;
}

const MAX_VALUES = 10;

const ORDERS: Record<Order, readonly [ofNumbers: string, ofDates: string]> = {
  lt: ['less than', 'before'],
  lte: ['at most', 'no later than'],
  gt: ['more than', 'after'],
  gte: ['at least', 'no earlier than'],
};

/** A predicate in words, such as `authorId is the caller and not locked`. */
export function printPredicate(predicate: Predicate, landmarks: Landmarks = {}): string {
  if (typeof predicate === 'boolean') return predicate ? 'every row' : 'no row';
  return printTest(predicate, false, landmarks);
}

function printTest(test: Test, isNegated: boolean, landmarks: Landmarks): string {
  const negated = (text: string): string => (isNegated ? `not (${text})` : text);
  switch (test.kind) {
    case 'not':
      return printTest(test.condition, !isNegated, landmarks);
    case 'in':
      return printIn(test, isNegated, landmarks);
    case 'null':
      return `${test.property} is ${isNegated ? 'not ' : ''}null`;
    case 'order': {
      // The opposite order would not do for a negation, which null matches too.
      const order = ORDERS[test.order][test.type === 'date' ? 1 : 0];
      return negated(
        `${test.property} is ${order} ${printValue(test.type, test.value, landmarks)}`,
      );
    }
    case 'prefix':
      return negated(
        `${test.property} starts with ${printValue(test.type, test.prefix, landmarks)}`,
      );
    case 'overlap':
      return `${test.property} has ${isNegated ? 'none' : 'one'} of ${printValues(test, landmarks)}`;
    case 'pair': {
      const order =
        test.order === 'equal' ? 'the same as' : ORDERS[test.order][test.type === 'date' ? 1 : 0];
      return negated(`${test.property} is ${order} ${test.other}`);
    }
    case 'reaches': {
      const onlyWhile =
        test.while === true ? '' : ` while (${printPredicate(test.while, landmarks)})`;
      return negated(
        `it, or one reached by ${printPaths(test.paths)}${onlyWhile}, matches (${printPredicate(test.where, landmarks)})`,
      );
    }
    case 'related': {
      const { relation, isMany, condition } = test;
      const subject = isMany ? `${isNegated ? 'none' : 'one'} of ${relation}` : relation;
      const text =
        condition === true
          ? `${subject} exists`
          : `${subject} matches (${printPredicate(condition, landmarks)})`;
      return isMany ? text : negated(text);
    }
    default: {
      const parts = test.conditions.map((each) => {
        const text = printTest(each, false, landmarks);
        return each.kind === 'and' || each.kind === 'or' ? `(${text})` : text;
      });
      return negated(parts.join(` ${test.kind} `));
    }
  }
}

function printIn(test: InPredicate, isNegated: boolean, landmarks: Landmarks): string {
  const { property, type, values } = test;
  if (values.length > 1)
    return `${property} is ${isNegated ? 'none' : 'one'} of ${printValues(test, landmarks)}`;
  const shown = printValue(type, values[0] as Value, landmarks);
  if (isNegated) return `${property} is not ${shown}`;
  if (typeof values[0] === 'boolean') return values[0] ? property : `not ${property}`;
  return `${property} is ${shown}`;
}

export function printValues(
  { type, values }: Pick<InPredicate, 'type' | 'values'>,
  landmarks?: Landmarks,
): string {
  const shown = values.slice(0, MAX_VALUES).map((value) => printValue(type, value, landmarks));
  if (values.length > MAX_VALUES) shown.push(`${values.length - MAX_VALUES} more`);
  return `[${shown.join(', ')}]`;
}

export function printPaths(paths: ReachesPredicate['paths']): string {
  return paths.map((path) => path.map(({ relation }) => relation).join('.')).join(' or ');
}

export function printValue(
  type: PropertyType,
  value: Value,
  { caller, groups, now }: Landmarks = {},
): string {
  if (value === caller) return 'the caller';
  if (groups?.includes(value)) return "the caller's group";
  if (type === 'date') return value === now ? 'now' : new Date(Number(value)).toISOString();
  return type === 'integer' ? String(value) : JSON.stringify(value);
}
