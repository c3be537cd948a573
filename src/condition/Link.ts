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

export interface GroupShape {
  readonly type: string;
  /** The property that holds a group's id, and its type. */
  readonly id: string;
  readonly idType: PropertyType;
}
