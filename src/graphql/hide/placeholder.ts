import {
  GraphQLBoolean,
  GraphQLError,
  type GraphQLFieldConfigMap,
  type ValidationRule,
} from 'graphql';

const NAME = '_empty';
const NOTE = 'Stands in because a type must have a field. It cannot be selected.';

/** The fields of a type that must stay visible though all its own are hidden. */
export const PLACEHOLDER: GraphQLFieldConfigMap<unknown, unknown> = {
  [NAME]: { type: GraphQLBoolean, deprecationReason: NOTE },
};

/** The whole schema refuses it too, but with hints that could name hidden fields. */
export const NoPlaceholderRule: ValidationRule = (context) => ({
  Field(node) {
    if (context.getFieldDef()?.deprecationReason !== NOTE) return;
    const message = `Cannot query field "${NAME}": it only stands in for others.`;
    context.reportError(new GraphQLError(message, { nodes: node }));
  },
});
