export const SIMPLE_TYPES = ['string', 'integer', 'number', 'boolean', 'date', 'uuid'] as const;

/** The types that an id can have. */
export const KEY_TYPES: readonly unknown[] = ['string', 'integer', 'uuid'];

/** How a property's values are read and compared. */
export type PropertyType = (typeof SIMPLE_TYPES)[number] | { readonly enum: readonly string[] };

/** How the rows of two entities are linked: where `from` of this row equals `to` of the other. */
export interface Link {
  /** The relation's name. */
  readonly relation: string;
  /** The entity at the other end. */
  readonly entity: string;
  /** Whether `from` is this row's id. Otherwise `to` is the other row's. */
  readonly isMany: boolean;
  readonly from: string;
  readonly to: string;
  /** The type of both. */
  readonly type: PropertyType;
}

/** What conditions may use of an entity. */
export interface Shape {
  readonly name: string;
  readonly properties: ReadonlyMap<string, PropertyType>;
  readonly relations: ReadonlyMap<string, Link>;
  /** Set if each of its rows is a group. */
  readonly group: GroupShape | undefined;
  /** The to-one relations that lead to what a row belongs to. They never go in a circle. */
  readonly in: readonly Link[];
}

export type UngroupedShape = Omit<Shape, 'group' | 'in'>;

export interface GroupShape {
  readonly type: string;
  /** The property that holds a group's id, and its type. */
  readonly id: string;
  readonly idType: PropertyType;
}

export type Shapes = ReadonlyMap<string, Shape>;

/** The types of the groups that a row of this entity can be, or be in. */
export function groupTypesOf(shape: Shape, shapes: Shapes): Set<string> {
  const above = shape.in.flatMap(({ entity }) => [
    ...groupTypesOf(shapes.get(entity) as Shape, shapes),
  ]);
  return new Set(shape.group ? [shape.group.type, ...above] : above);
}
