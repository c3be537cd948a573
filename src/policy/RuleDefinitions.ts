import type { RowReference } from './Rule.js';

type OneOrMore<Item> = Item | readonly Item[];
type Flag = 'TRUE' | 'FALSE' | boolean;

type CheckRequirement = RowReference & { check: string; with?: Readonly<Record<string, unknown>> };
type PermissionRequirement = RowReference & { all?: readonly string[]; any?: readonly string[] };
type Invalidation = { entity: string } & Pick<RowReference, 'idArg' | 'idFrom'>;

/** A coordinate's rules as an application writes them outside the schema. */
export interface Requirements {
  /** Names joined by `,` (all) or `+` (any), or the keys of `@permission`. */
  _permission?: string | OneOrMore<PermissionRequirement>;
  _custom_access?: OneOrMore<string | CheckRequirement>;
  /** The entries of one `@anyAccess`, or a list of such lists. */
  _any?: OneOrMore<readonly (PermissionRequirement | CheckRequirement)[]>;
  /** The ids of site roles, joined by `,` (all) or `+` (any). */
  _role?: string;
  _user_is_logged_in?: Flag;
  _access?: Flag;
  _omit_denied?: Flag;
  /** An entity's name, or the keys of `@invalidates`. */
  _invalidates?: OneOrMore<string | Invalidation>;
}

/** By coordinate. `Type.*` and `*.*` hold the rules of the fields that have none of their own. */
export type RuleDefinitions = Record<string, Requirements & { requirements?: Requirements }>;
