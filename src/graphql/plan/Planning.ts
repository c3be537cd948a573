import type { GraphQLArgument, GraphQLField, GraphQLInputField } from 'graphql';
import type { Problems } from '../../policy/problems.js';
import type { Rule } from '../../policy/Rule.js';
import type { Vocabulary } from '../../policy/validateRuleNames.js';

/** What all the gates of a schema are planned with. */
export interface Planning extends Pick<Vocabulary, 'shapes' | 'entities'> {
  readonly problems: Problems;
  /** Collects the rules that nobody wrote, and that an entity's `addPermission` stands for. */
  readonly implied: Rule[];
}

/** The field that rules apply to. */
export interface RuledField {
  readonly field: GraphQLField<unknown, unknown>;
  readonly isRoot: boolean;
  readonly isMutation: boolean;
  /** A namespace's field is a root field that has one. */
  readonly hasObject: boolean;
}

/** The argument or input field that rules apply to. */
export interface RuledInput {
  /** It and the others of its field or input type. */
  readonly siblings: readonly (GraphQLArgument | GraphQLInputField)[];
}
