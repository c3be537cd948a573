import {
  getNamedType,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLLeafType,
  isInputObjectType,
  isLeafType,
  isNonNullType,
} from 'graphql';
import type { RowSource } from '../../rules/RuleTree.js';
import { didYouMean } from '../../support/didYouMean.js';
import { quote } from '../../support/values.js';
import { defaultValueOf } from '../compat.js';

export type IdPath = Extract<RowSource, { from: 'argument' }> & { readonly type: GraphQLLeafType };

/** Follows an `idArg` such as `input.id` through a field's arguments. */
export function readIdPath(
  idArg: string,
  field: GraphQLField<unknown, unknown>,
  fail: (message: string) => void,
): IdPath | undefined {
  const path = idArg.split('.');
  let inputs: readonly (GraphQLArgument | GraphQLInputField)[] = field.args;
  let isCertain = true;
  for (const [index, name] of path.entries()) {
    const input = inputs.find((each) => each.name === name);
    if (!input) {
      const before = path.slice(0, index);
      const valid = inputs.map((each) => [...before, each.name].join('.'));
      const hint = didYouMean([...before, name].join('.'), valid) || ' Set "idArg" to one.';
      fail(`${quote(field.name)} has no argument ${quote(idArg)} to take the id from.${hint}`);
      return undefined;
    }
    const type = getNamedType(input.type);
    const isOmittable = !isNonNullType(input.type) && defaultValueOf(input) == null;
    isCertain &&= isNonNullType(input.type) && input.type.ofType === type;
    if (index === path.length - 1 && isLeafType(type))
      return { from: 'argument', key: idArg, path, type, isOmittable, isCertain };
    inputs = isInputObjectType(type) ? Object.values(type.getFields()) : [];
  }
  fail(`the argument ${quote(idArg)} is an input object. Set "idArg" to the id inside it.`);
  return undefined;
}

/** A key is what `filter` takes as its `idArg`. */
export function finderSource(name: string): RowSource {
  return { from: 'finder', name, key: `idFrom:${name}` };
}

export function propertySource(name: string): RowSource {
  return { from: 'property', name, key: `idField:${name}` };
}

/** The id of the object that has the field. */
export const OWN_ID = propertySource('id');

/** False for a row that a write makes, or that it puts one into. */
export const isStoredRow = ({ source }: { readonly source: RowSource }): boolean =>
  source.from !== 'write';
