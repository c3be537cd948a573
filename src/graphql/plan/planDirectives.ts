import {
  getNamedType,
  getNullableType,
  GraphQLBoolean,
  type GraphQLField,
  GraphQLID,
  isInterfaceType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { validateEntity, type Vocabulary } from '../../policy/validateRuleNames.js';
import type { RowSource } from '../../rules/RuleTree.js';
import { didYouMean } from '../../support/didYouMean.js';
import { quote } from '../../support/values.js';
import type { NamedRow, PlannedCan, RootKind } from './Plan.js';
import type { RuledField } from './Planning.js';
import type { UsedDirective } from './readDirectives.js';
import { finderSource, type IdPath, OWN_ID, readIdPath } from './rowSources.js';

type Field = GraphQLField<unknown, unknown>;

function failAt({ args }: UsedDirective): (message: string) => undefined {
  return (message) => args.error(args.place, message);
}

/** Gives the coordinate of the edge's `node` if the field is a connection's `edges`. */
export function planOmitDenied(
  used: UsedDirective,
  field: Field,
  root: RootKind | undefined,
): string | undefined {
  const fail = failAt(used);
  if (!isListType(getNullableType(field.type))) {
    if (!isNonNullType(field.type) || root === 'subscription') return undefined;
    return fail('@omitDenied cannot leave out a non-null field. Make it nullable, or a list.');
  }
  const item = getNamedType(field.type);
  const hasNode = (isObjectType(item) || isInterfaceType(item)) && 'node' in item.getFields();
  if (field.name !== 'edges' || !hasNode) return undefined;
  if (isObjectType(item)) return `${item.name}.node`;
  return fail(`@omitDenied needs edges of an object type, and ${item.name} is an interface.`);
}

export function planCan(
  used: UsedDirective,
  field: Field,
  root: RootKind | undefined,
  rootFields: ReadonlyMap<string, RuledField>,
): PlannedCan | undefined {
  const fail = failAt(used);
  used.args.refuseOtherKeys(['field', 'idArg']);
  if (getNullableType(field.type) !== GraphQLBoolean) return fail('@can needs a Boolean field.');
  if (root) return fail("@can asks about an object's id, and a root field has no object.");
  const target = used.args.text('field') ?? '';
  const targetField = rootFields.get(target);
  if (!targetField) {
    return fail(`@can: ${quote(target)} is no root field.${didYouMean(target, rootFields.keys())}`);
  }
  const source = idSourceOf(used.args.text('idArg'), targetField, fail);
  return source && { target, source, idType: 'type' in source ? source.type : GraphQLID };
}

/** A namespace's field that has no argument `id` is about the namespace's object. */
function idSourceOf(
  idArg = 'id',
  { field, hasObject }: RuledField,
  fail: (message: string) => void,
): IdPath | RowSource | undefined {
  const isOfObject = hasObject && idArg === 'id' && !field.args.some(({ name }) => name === 'id');
  return isOfObject ? OWN_ID : readIdPath(idArg, field, fail);
}

export function planInvalidates(
  used: UsedDirective,
  on: RuledField,
  root: RootKind | undefined,
  vocabulary: Vocabulary,
): NamedRow | undefined {
  const { args } = used;
  const fail = failAt(used);
  args.refuseOtherKeys(['entity', 'idArg', 'idFrom']);
  if (root !== 'mutation')
    return fail(
      '@invalidates belongs on a field of the mutation type, or of one of "mutationNamespaces".',
    );
  const entity = args.text('entity');
  if (!entity) return fail('@invalidates needs an "entity".');
  const [idArg, idFrom] = [args.text('idArg'), args.text('idFrom')];
  validateEntity(
    { place: args.place, coordinate: args.subject, entity, idFrom },
    vocabulary.entities,
    args.problems,
  );
  if (idFrom === undefined) {
    const source = idSourceOf(idArg, on, fail);
    return source && { entity, source };
  }
  // Tools that copy directives fill in the default, so "id" cannot be told from nothing.
  if ((idArg ?? 'id') !== 'id') return fail('give "idArg" or "idFrom", not both.');
  return { entity, source: finderSource(idFrom) };
}
