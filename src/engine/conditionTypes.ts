import type { PropertyType } from '../condition/Link.js';
import type { Filter } from '../condition/Predicate.js';
import type { PropertyOperand } from '../condition/property.js';
import type { Untyped } from '../policy/Account.js';
import type { PermissionName } from '../policy/Permission.js';

/**
 * A property's type. Any string is taken too, since entities that are written in a variable of their
 * own lose their literal types. Start-up checks those.
 */
export type DeclaredType =
  PropertyType | (string & {}) | { readonly list: PropertyType | (string & {}) };

export type Relation =
  | {
      entity: string;
      /** This row's property that holds the other row's id. */
      key: string;
    }
  | {
      entity: string;
      /** The other rows' property that holds this row's id. */
      foreignKey: string;
      /** Returns the other rows for a batch of this entity's ids, in any order. It may leave out those that fail `filter`. */
      load(
        ids: string[],
        context: Untyped,
        // Fieldgate gives one. As a rest parameter it reads as present, and other callers may leave it out.
        ...filter: Filter[]
      ): Iterable<object> | PromiseLike<Iterable<object>>;
    };

interface Operands {
  string: string;
  uuid: string;
  boolean: boolean;
  /** An account's id is a string. */
  integer: number | bigint | string;
  number: number;
  date: Date | string;
}

type OperandOf<Type> = Type extends keyof Operands
  ? Operands[Type]
  : Type extends { enum: readonly (infer Value)[] }
    ? Value
    : Operands[keyof Operands];

interface Equality<Operand> {
  not?: Operand;
  in?: readonly Operand[];
  notIn?: readonly Operand[];
  isNull?: boolean;
}

type Ordering<Operand> = { [Order in 'lt' | 'lte' | 'gt' | 'gte']?: Operand };

/** The names of the properties that may be of the same type as this one. */
type Alike<Properties, Type> = {
  [Key in keyof Properties & string]: Properties[Key] extends Type
    ? Key
    : Type extends Properties[Key]
      ? Key
      : never;
}[keyof Properties & string];

type SingleCondition<Type, Operand> =
  | Operand
  | (Equality<Operand> &
      Ordering<Type extends 'string' | 'uuid' | 'boolean' | { enum: unknown } ? never : Operand> & {
        startsWith?: 'string' extends Type ? string : never;
      });

type PropertyCondition<Properties, Type> = [Type] extends [{ list: infer Item }]
  ? { hasSome: readonly OperandOf<Item>[] }
  : | SingleCondition<Type, OperandOf<Type> | PropertyOperand<Alike<Properties, Type>>>
    // Entities that are typed as `EntityType` may have a list under any name.
    | ({ list: 'string' } extends Type ? { hasSome: readonly OperandOf<Type>[] } : never);

type RelationCondition<Entities extends Record<string, object>, Link> = Link extends {
  entity: infer Name;
}
  ? Link extends { key: string }
    ? { is: Condition<Entities, Name & keyof Entities> }
    : {
        some?: Condition<Entities, Name & keyof Entities>;
        none?: Condition<Entities, Name & keyof Entities>;
        every?: Condition<Entities, Name & keyof Entities>;
      }
  : never;

type PartOf<Type, Key extends 'properties' | 'relations'> = Type extends { [K in Key]: infer Part }
  ? Part
  : object;

/** The relations of some entities that may lead to the entity `To`. */
type RelationsTo<Entities, From extends keyof Entities, To> = From extends unknown
  ? NamesLeadingTo<PartOf<Entities[From], 'relations'>, To>
  : never;

type NamesLeadingTo<Relations, To> = {
  [Key in keyof Relations]: Relations[Key] extends { entity: infer Name }
    ? To extends Name
      ? Key
      : never
    : never;
}[keyof Relations];

interface Reaches<Entities extends Record<string, object>, Name extends keyof Entities> {
  /** A relation, or a path of several, that leads from this entity back to it. */
  via:
    | RelationsTo<Entities, Name, Name>
    | readonly RelationsTo<Entities, keyof Entities, keyof Entities>[];
  where: Condition<Entities, Name>;
  /** A step is taken only from a row that matches this. */
  while?: Condition<Entities, Name>;
}

type ConditionObject<Entities extends Record<string, object>, Name extends keyof Entities> = {
  [Key in keyof PartOf<Entities[Name], 'properties'>]?: PropertyCondition<
    PartOf<Entities[Name], 'properties'>,
    PartOf<Entities[Name], 'properties'>[Key]
  >;
} & {
  [Key in keyof PartOf<Entities[Name], 'relations'>]?: RelationCondition<
    Entities,
    PartOf<Entities[Name], 'relations'>[Key]
  >;
} & {
  HAS?: PermissionName;
  AND?: readonly Condition<Entities, Name>[];
  OR?: readonly Condition<Entities, Name>[];
  NOT?: Condition<Entities, Name>;
} & ('REACHES' extends keyof (PartOf<Entities[Name], 'properties'> &
    PartOf<Entities[Name], 'relations'>)
    ? unknown
    : { REACHES?: Reaches<Entities, Name> });

/** As one object, whose keys are all optional: TypeScript then refuses one that has none of them. */
type Merged<Parts> = { [Key in keyof Parts]: Parts[Key] };

/** With a literal type among these, TypeScript does not widen `'pro'` to `string`. */
type Unchecked = '' | NonNullable<unknown> | undefined | UncheckedObject | readonly Unchecked[];

/**
 * A condition on entities that are not known. TypeScript reads a `where` against this before it has
 * inferred them, and keeps the type that it then gives the result.
 */
interface UncheckedObject {
  readonly [key: string]: Unchecked;
}

/** Describes rows of the entity `Name`, or of any one entity if no name is given. */
export type Condition<
  Entities extends Record<string, object>,
  Name extends keyof Entities = keyof Entities,
> =
  | boolean
  | (string extends keyof Entities
      ? UncheckedObject
      : Name extends unknown
        ? Merged<ConditionObject<Entities, Name>>
        : never);
