import {
  getNamedType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLType,
  isInputObjectType,
  isScalarType,
} from 'graphql';
import type { Shapes } from '../condition/Shape.js';
import type { FieldPlan, SchemaPlan } from '../graphql/plan/Plan.js';
import { objectTypesOf } from '../graphql/plan/schemaParts.js';
import { type Gate, isEmpty, nodesIn, type Write } from '../rules/RuleTree.js';

type Input = GraphQLArgument | GraphQLInputField;

export interface GivenId {
  /** As `idArg` takes it. */
  readonly path: string;
  readonly input: Input;
  /** Of the argument or input field. */
  readonly coordinate: string;
}

/** Whether a caller who is not trusted with everything can give an input. */
type IsOpen = (coordinate: string) => boolean;

const ID_NAME = /^ids?$|[a-z\d](Id|ID|_id)s?$/;
const NAMES_NO_ROW = /^(clientMutationId|after|before|cursor)$/;
const PAGING = /^(pageInfo|cursor|total|count|has(More|Next|Prev).*)$|(Count|Cursor)$/;

/** The ids that a call can give, and that no rule judges. */
export function uncheckedIds(
  plan: SchemaPlan,
  field: FieldPlan,
  isOpen: IsOpen,
  shapes: Shapes | undefined,
): GivenId[] {
  const ids = unnamedIds(plan, field, isOpen, shapes);
  if (ids.length === 0) return ids;
  const { type } = field.field;
  // A mutation has written by the time its result is judged.
  const isJudgedLater =
    field.root === 'mutation'
      ? ids.length === 1 && isJudgedNamespace(plan, type)
      : isJudgedByRow(plan, type);
  return isJudgedLater ? [] : ids;
}

function unnamedIds(
  plan: SchemaPlan,
  at: FieldPlan,
  isOpen: IsOpen,
  shapes: Shapes | undefined,
): GivenId[] {
  const named = nodesIn(at.gate, 'row').flatMap(({ source }) =>
    source.from === 'argument' ? source.key : [],
  );
  const writes = nodesIn(at.gate, 'write').map(({ write }) => write);
  // A function may make a value of any argument.
  if (writes.some(({ values }) => values.from === 'function')) return [];
  named.push(...writes.flatMap((write) => judgedValues(write, at.gate, shapes)));
  const queue: GivenId[] = at.field.args.map((input) => ({
    path: input.name,
    input,
    coordinate: `${at.coordinate}(${input.name}:)`,
  }));
  const entered = new Set<Input>();
  for (const { path, input, coordinate } of queue) {
    const type = getNamedType(input.type);
    if (!isInputObjectType(type) || !isOpen(coordinate)) continue;
    // Inputs that hold each other have endless paths. Off the paths that rules name, each is entered once.
    if (!named.some((each) => each.startsWith(`${path}.`))) {
      if (entered.has(input)) continue;
      entered.add(input);
    }
    for (const inner of Object.values(type.getFields())) {
      const { name } = inner;
      queue.push({ path: `${path}.${name}`, input: inner, coordinate: `${type.name}.${name}` });
    }
  }
  const hasRule = ({ path, coordinate }: GivenId): boolean =>
    named.includes(path) ||
    !isEmpty(at.inputs.find(({ name }) => name === path)?.gate ?? plan.inputFields.get(coordinate));
  return queue.filter((each) => isId(each.input) && !hasRule(each));
}

/**
 * The paths of the values that a write's rules can see. A row that links another into a group is not in
 * that other row, so permissions alone would let a caller draw anybody's row into their own group.
 */
function judgedValues({ entity, values }: Write, gate: Gate, shapes: Shapes | undefined): string[] {
  if (values.from !== 'input') return [];
  const drawingIn = [...(shapes?.values() ?? [])]
    .flatMap((shape) => shape.in)
    .filter((link) => link.isMany && link.entity === entity)
    .map(({ to }) => to);
  const unseen = [...values.ignored, ...(nodesIn(gate, 'check').length > 0 ? [] : drawingIn)];
  return values.properties
    .filter((name) => !unseen.includes(name))
    .map((name) => [...values.path, name].join('.'));
}

function isId({ name, type }: Input): boolean {
  const scalar = getNamedType(type);
  if (!isScalarType(scalar) || NAMES_NO_ROW.test(name)) return false;
  return scalar.name === 'ID' || (scalar.name !== 'Boolean' && ID_NAME.test(name));
}

/** Whether each object of a type has a rule on its row, or is a page or an edge of such objects. */
function isJudgedByRow(plan: SchemaPlan, type: GraphQLType, depth = 0): boolean {
  const members = objectTypesOf(plan.schema, getNamedType(type));
  const rows = members.filter(({ name }) => !name.endsWith('Error'));
  return (
    rows.length > 0 &&
    rows.every((each) => {
      const gate = plan.types.get(each.name);
      if (gate && nodesIn(gate, 'row').length > 0) return true;
      const held = Object.values(each.getFields()).filter(({ name }) => !PAGING.test(name));
      return (
        depth < 2 &&
        held.length > 0 &&
        held.every((field) => isJudgedByRow(plan, field.type, depth + 1))
      );
    })
  );
}

/** Whether it is a mutation namespace whose every field judges the namespace's object. */
function isJudgedNamespace(plan: SchemaPlan, type: GraphQLType): boolean {
  const { name } = getNamedType(type);
  if (!plan.namespaces.has(name)) return false;
  return [...plan.fields.values()]
    .filter(({ parentType }) => parentType.name === name)
    .every(({ gate }) => nodesIn(gate, 'row').some(({ source }) => source.from === 'property'));
}
