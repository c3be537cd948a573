import { didYouMean } from '../support/didYouMean.js';
import { isPlainObject, quote } from '../support/values.js';
import {
  type ConditionContext,
  type ConditionPlace,
  kindOf,
  LIMITS,
  refuseAt,
} from './ConditionPlace.js';
import { KEY_TYPES, type Link } from './Link.js';
import { OperatorReader } from './OperatorReader.js';
import { allOf, anyOf, type CallerPredicate, not, reaches, related } from './Predicate.js';
import type { Shape } from './Shape.js';

export const KEYWORDS = ['AND', 'OR', 'NOT', 'HAS'];

const REACHES_KEYS = ['via', 'where', 'while'];

/** Checks and simplifies a condition. Whatever could match every row by a slip is refused. */
export function readCondition(
  given: unknown,
  shape: Shape,
  context: ConditionContext,
): CallerPredicate {
  return new Reader(context).condition(given, { shape, path: '', depth: 0, negations: 0 });
}

class Reader {
  #keys = 0;
  readonly #operators: OperatorReader;

  constructor(private readonly context: ConditionContext) {
    this.#operators = new OperatorReader(context);
  }

  condition(given: unknown, at: ConditionPlace): CallerPredicate {
    if (typeof given === 'boolean') return given;
    if (at.depth > LIMITS.depth) refuseAt(at, `it is nested more than ${LIMITS.depth} deep.`);
    const inner = { ...at, depth: at.depth + 1 };
    return this.#eachKey(given, inner, 'a condition', (key, value, place) =>
      this.#key(key, value, place),
    );
  }

  #key(key: string, given: unknown, at: ConditionPlace): CallerPredicate {
    if (key === 'NOT') return not(this.condition(given, { ...at, negations: at.negations + 1 }));
    if (key === 'HAS') return this.#has(given, at);
    if (key === 'AND' || key === 'OR') {
      if (!Array.isArray(given))
        refuseAt(at, `expected a list of conditions, but found ${kindOf(given)}.`);
      this.#assertNotFromClient(given, at);
      if (key === 'AND' && given.length === 0)
        refuseAt(at, 'an empty list would match every row. Write true.');
      const parts = Array.from(given, (each, index) =>
        this.condition(each, { ...at, path: `${at.path}[${index}]` }),
      );
      return key === 'AND' ? allOf(parts) : anyOf(parts);
    }
    const { name, properties, lists, relations } = at.shape;
    const link = relations.get(key);
    if (link) return this.#relation(link, given, at);
    if (properties.has(key) || lists.has(key)) {
      const read = this.#operators.read.bind(this.#operators, key);
      return isPlainObject(given)
        ? this.#eachKey(given, at, 'a value or an operator', read)
        : read(undefined, given, at);
    }
    if (key === 'REACHES') return this.#reaches(given, at);
    const hint = didYouMean(key, [
      ...properties.keys(),
      ...lists.keys(),
      ...relations.keys(),
      ...KEYWORDS,
      'REACHES',
    ]);
    return refuseAt(at, `${name} declares no such property or relation.${hint}`);
  }

  #reaches(given: unknown, at: ConditionPlace): CallerPredicate {
    this.#assertOwn(given, at, '{ via, where }');
    const stray = Object.keys(given).find((key) => !REACHES_KEYS.includes(key));
    if (stray !== undefined)
      refuseAt(at, `it takes via, where and while, and not ${quote(stray)}.`);
    const under = (key: string): ConditionPlace => ({ ...at, path: `${at.path}.${key}` });
    const path = this.#circle(given.via, under('via'));
    const { id = '', properties } = at.shape;
    const type = properties.get(id);
    if (!type || !KEY_TYPES.includes(type))
      refuseAt(at, `${at.shape.name} must declare its id as a string, an integer or a uuid.`);
    const where = this.condition(given.where, under('where'));
    // A `while` that is undefined by a slip would let the walk past every row.
    return reaches(
      { id, type },
      [path],
      where,
      !('while' in given) || this.condition(given.while, under('while')),
    );
  }

  #circle(via: unknown, at: ConditionPlace): Link[] {
    const names: unknown[] = [via].flat();
    if (names.length === 0 || names.length > LIMITS.depth)
      refuseAt(at, `expected a relation's name, or a list of them.`);
    let { shape } = at;
    const path = names.map((name) => {
      if (typeof name !== 'string')
        refuseAt(at, `expected a relation's name, but found ${kindOf(name)}.`);
      const link = shape.relations.get(name);
      if (!link)
        refuseAt(
          at,
          `${shape.name} has no relation ${quote(name)}.${didYouMean(name, shape.relations.keys())}`,
        );
      shape = this.context.shapes.get(link.entity) as Shape;
      return link;
    });
    if (shape.name !== at.shape.name)
      refuseAt(at, `it leads to ${shape.name}, and must lead back to ${at.shape.name}.`);
    return path;
  }

  #has(name: unknown, at: ConditionPlace): CallerPredicate {
    if (typeof name !== 'string' || name === '') refuseAt(at, `expected a permission's name.`);
    if (at.negations % 2 === 1)
      refuseAt(at, 'under NOT or none, losing a permission would open rows.');
    return this.context.has(name, at.shape);
  }

  #relation(link: Link, given: unknown, at: ConditionPlace): CallerPredicate {
    const shape = this.context.shapes.get(link.entity) as Shape;
    const valid = link.isMany ? ['some', 'none', 'every'] : ['is'];
    const expected = valid.map((each) => `{ ${each}: condition }`).join(' or ');
    return this.#eachKey(given, at, expected, (operator, condition, place) => {
      if (!valid.includes(operator)) refuseAt(place, `this relation takes ${expected}.`);
      const negations = place.negations + Number(operator === 'none');
      const read = this.condition(condition, { ...place, shape, negations });
      if (operator === 'every') return not(related(link, not(read)));
      return operator === 'none' ? not(related(link, read)) : related(link, read);
    });
  }

  /** Several keys in one object must all hold. */
  #eachKey(
    given: unknown,
    at: ConditionPlace,
    expected: string,
    read: (key: string, value: unknown, at: ConditionPlace) => CallerPredicate,
  ): CallerPredicate {
    this.#assertOwn(given, at, expected);
    const entries = Object.entries(given);
    if (entries.length === 0)
      refuseAt(at, `expected ${expected}, but found {}, which would match every row.`);
    this.#keys += entries.length;
    if (this.#keys > LIMITS.keys) refuseAt(at, `it has more than ${LIMITS.keys} keys.`);
    const pathOf = (key: string): string => (at.path ? `${at.path}.${key}` : key);
    return allOf(entries.map(([key, value]) => read(key, value, { ...at, path: pathOf(key) })));
  }

  #assertOwn(
    given: unknown,
    at: ConditionPlace,
    expected: string,
  ): asserts given is Record<string, unknown> {
    if (!isPlainObject(given)) refuseAt(at, `expected ${expected}, but found ${kindOf(given)}.`);
    this.#assertNotFromClient(given, at);
  }

  #assertNotFromClient(given: object, at: ConditionPlace): void {
    if (this.context.isFromClient?.(given))
      refuseAt(at, 'an object from "args" is never read as a condition or as operators.');
  }
}
