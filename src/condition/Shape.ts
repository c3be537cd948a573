import type { GroupShape, Link, PropertyType } from './Link.js';
import type { Predicate } from './Predicate.js';

/** What conditions may use of an entity. */
export interface Shape {
  readonly name: string;
  readonly properties: ReadonlyMap<string, PropertyType>;
  /** The properties that are lists, with the type of their items. */
  readonly lists: ReadonlyMap<string, PropertyType>;
  readonly relations: ReadonlyMap<string, Link>;
  /** The property that holds a row's id, unless a function reads it. */
  readonly id: string | undefined;
  /** A row that fails it is missing. It tests only the row's own properties. */
  readonly exists: Predicate;
  /** Set if each of its rows is a group. */
  readonly group: GroupShape | undefined;
  /** The relations that lead to what a row belongs to. */
  readonly in: readonly Link[];
  /** The paths of `in` that lead back to this entity. Of the entities on a circle, only one has them. */
  readonly circles: readonly (readonly Link[])[];
}

export type UngroupedShape = Omit<Shape, 'group' | 'in' | 'circles'>;

export type Shapes = ReadonlyMap<string, Shape>;

/** The entities that `in` leads to from this one, in any number of steps. It is among them only if it is on a circle. */
export function shapesAbove<Each extends Pick<Shape, 'in'>>(
  shape: Each,
  shapes: ReadonlyMap<string, Each>,
): Set<Each> {
  const next = (from: Each): Each[] => from.in.map(({ entity }) => shapes.get(entity) as Each);
  const above = new Set(next(shape));
  // A Set's iterator also visits what is added meanwhile.
  for (const each of above) for (const found of next(each)) above.add(found);
  return above;
}

/** The entities that are on a circle of `in` with this one. It is among them if there are any. */
export function ringOf(shape: Shape, shapes: Shapes): Shape[] {
  return [...shapesAbove(shape, shapes)].filter((each) => shapesAbove(each, shapes).has(shape));
}

/** The types of the groups that a row of this entity can be, or be in. */
export function groupTypesOf(shape: Shape, shapes: Shapes): Set<string> {
  return new Set([shape, ...shapesAbove(shape, shapes)].flatMap(({ group }) => group?.type ?? []));
}

/** The relations of `in` whose key is the row's own. */
export function keysOfIn(shape: Shape | undefined): Link[] {
  return shape?.in.filter(({ isMany }) => !isMany) ?? [];
}
