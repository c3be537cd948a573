import { getNamedType, type GraphQLNamedType, type GraphQLSchema, isObjectType } from 'graphql';
import type { Problems } from '../../policy/problems.js';
import {
  allRules,
  type EntranceNode,
  type Gate,
  isEmpty,
  nodesIn,
  type RowSource,
  type RuleTree,
} from '../../rules/RuleTree.js';
import { didYouMean } from '../../support/didYouMean.js';
import { quote } from '../../support/values.js';
import { type FieldPlan, type RootKind, treeAt } from './Plan.js';
import { OWN_ID, readIdPath } from './rowSources.js';
import { objectTypesOf } from './schemaParts.js';

/** The types whose fields are root fields, by name. A mutation namespace is one of them. */
export type RootKinds = ReadonlyMap<string, RootKind>;

export function rootKindsOf(
  schema: GraphQLSchema,
  namespaces: readonly string[],
  problems: Problems,
): RootKinds {
  const kinds = new Map<string, RootKind>();
  const add = (type: GraphQLNamedType | null | undefined, kind: RootKind): unknown =>
    type && kinds.set(type.name, kind);
  add(schema.getQueryType(), 'query');
  add(schema.getSubscriptionType(), 'subscription');
  add(schema.getMutationType(), 'mutation');

  const valid = Object.values(schema.getTypeMap())
    .filter((type) => isObjectType(type) && !kinds.has(type.name) && !type.name.startsWith('__'))
    .map(({ name }) => name);
  for (const name of namespaces) {
    if (valid.includes(name)) kinds.set(name, 'mutation');
    else {
      const message = `${quote(name)} is no object type below the root.${didYouMean(name, valid)}`;
      problems.error({ file: 'mutationNamespaces' }, message);
    }
  }
  return kinds;
}

/**
 * Gives each field of a namespace an ordinary rule: any of its entrances, and then its own. After
 * this, it is a mutation like those at the root.
 */
export function addEntrances(
  schema: GraphQLSchema,
  fields: Map<string, FieldPlan>,
  types: ReadonlyMap<string, Gate>,
  namespaces: ReadonlySet<string>,
): void {
  const own = { fields: new Map(fields), types };
  const leadingTo = new Map([...namespaces].map((name) => [name, [] as FieldPlan[]]));
  for (const plan of fields.values()) {
    for (const { name } of objectTypesOf(schema, getNamedType(plan.field.type)))
      leadingTo.get(name)?.push(plan);
  }

  /** `entities` are those that the id of the namespace's object is known to belong to. */
  function entrancesOf(way: readonly string[], entities: readonly string[]): EntranceNode[] {
    const isCircular = ({ parentType }: FieldPlan): boolean => way.includes(parentType.name);
    // A field that returns its own namespace with no id leads to no other object. It is a write with a payload.
    const leading = (leadingTo.get(way[0] as string) ?? []).filter(
      (plan) =>
        !isCircular(plan) ||
        (way.length === 1 && likelyIdSource(plan, plan.tree)?.from === 'argument'),
    );
    const among = leading.map(({ coordinate }) => coordinate);
    const nodes = leading.map((plan): EntranceNode => {
      const tree = treeAt(own, plan.coordinate) as RuleTree;
      const source = likelyIdSource(plan, tree);
      const named = entitiesAt(tree, source);
      // One id cannot stand for rows of two entities: a question about them has no answer.
      const isPlain = entities.length === 0 || named.every((name) => entities.includes(name));
      const above = source === OWN_ID ? [...entities, ...named] : entitiesAt(tree, OWN_ID);
      const part = allRules(either(entrancesOf([plan.parentType.name, ...way], above)), tree);
      const idSource = isPlain ? source : undefined;
      return {
        kind: 'entrance',
        coordinate: plan.coordinate,
        idSource,
        among,
        isCircular: isCircular(plan),
        part,
      };
    });
    return nodes.every(({ part }) => isEmpty(part)) ? [] : nodes;
  }

  for (const plan of own.fields.values()) {
    if (!namespaces.has(plan.parentType.name)) continue;
    const invalidated = plan.invalidates
      .filter(({ source }) => source === OWN_ID)
      .map(({ entity }) => entity);
    const nodes = entrancesOf(
      [plan.parentType.name],
      [...entitiesAt(plan.tree, OWN_ID), ...invalidated],
    );
    if (nodes.length === 0) continue;
    const entrances = nodes.map(({ coordinate }) => coordinate);
    fields.set(plan.coordinate, {
      ...plan,
      tree: allRules(either(nodes), plan.tree),
      entrances,
      usesPermissions: true,
    });
  }
}

const either = (parts: EntranceNode[]): RuleTree | undefined =>
  parts.length > 0 ? { kind: 'either', parts } : undefined;

function entitiesAt(tree: RuleTree, source: RowSource | undefined): string[] {
  return nodesIn(tree, 'row').flatMap((node) =>
    node.source.key === source?.key ? node.entity : [],
  );
}

/** The argument `id`, or else the only argument if it holds an id. With none, the entrance's own object. */
function likelyIdSource({ field }: FieldPlan, tree: RuleTree): RowSource | undefined {
  const [only, ...others] = field.args;
  if (!only) return OWN_ID;
  const named = new Set(
    nodesIn(tree, 'row').flatMap(({ source }) => (source.from === 'argument' ? source.key : [])),
  );
  if (field.args.some(({ name }) => name === 'id')) return readIdPath('id', field, () => undefined);
  if (others.length > 0 || named.size > 1) return undefined;
  const [idArg = getNamedType(only.type).name === 'ID' ? only.name : undefined] = named;
  return idArg === undefined ? undefined : readIdPath(idArg, field, () => undefined);
}
