export const SIMPLE_TYPES = ['string', 'integer', 'number', 'boolean', 'date', 'uuid'] as const;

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
}

export type Shapes = ReadonlyMap<string, Shape>;
