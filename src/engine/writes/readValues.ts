import { kindOf } from '../../condition/ConditionPlace.js';
import type { PropertyType } from '../../condition/Link.js';
import { equalValue } from '../../condition/operands.js';
import { readValue } from '../../condition/readValue.js';
import type { Shape } from '../../condition/Shape.js';
import { didYouMean } from '../../support/didYouMean.js';
import { isPlainObject, orNothing, quote } from '../../support/values.js';

/** What a write says of one row. Its values are as the application gave them, with own ids for keys. */
export interface WrittenItem {
  /** The stored row's, under `updates`. */
  readonly id?: string | undefined;
  readonly values: ReadonlyMap<string, unknown>;
  /** Properties that get a value which no rule may know. */
  readonly unknown?: readonly string[];
}

/** The values of a write describe no row. Its message is for the client, who sent them. */
export class InvalidWrite extends Error {
  override readonly name = 'InvalidWrite';
}

/** A value as a loader would give it. Throws if it does not fit the property's type. */
export function readWritten(
  { properties, lists }: Shape,
  property: string,
  given: unknown,
): unknown {
  const type = properties.get(property);
  const misfit = (): never => {
    throw new InvalidWrite(`The value of ${quote(property)} does not fit its type.`);
  };
  const read = (of: PropertyType, each: unknown): unknown => {
    if (each === null) return null;
    const value = orNothing(() => equalValue(of, each)) ?? misfit();
    return of === 'date' ? new Date(value as number) : of === 'uuid' ? each : value;
  };
  if (type) return read(type, given);
  if (given === null) return null;
  return Array.isArray(given)
    ? Array.from(given, (each) => read(lists.get(property) as PropertyType, each))
    : misfit();
}

/** One spelling for each id, so that `07` and `7` are not taken for two rows. */
export function spellId({ id: property, properties }: Shape, id: string): string {
  const type = properties.get(property ?? '');
  return String((type && readValue(type, id)) ?? id);
}

/** What one of an entity's `writes` gave. Throws for anything but the entity's properties. */
export function readReturned(
  { name, id, properties, lists }: Shape,
  returned: unknown,
): Map<string, unknown>[] {
  const known = [...properties.keys(), ...lists.keys(), ...(id ? [id] : [])];
  return Array.from(Array.isArray(returned) ? returned : [returned], (item: unknown) => {
    if (!isPlainObject(item))
      throw new TypeError(
        `It must return a plain object or a list of them, but gave ${kindOf(item)}.`,
      );
    const stray = Object.keys(item).find((key) => !known.includes(key));
    if (stray !== undefined)
      throw new TypeError(
        `${name} declares no property ${quote(stray)}.${didYouMean(stray, known)}`,
      );
    return new Map(Object.entries(item).filter(([, value]) => value !== undefined));
  });
}
