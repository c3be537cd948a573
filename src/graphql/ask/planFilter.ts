import { getNamedType } from 'graphql';
import type { FilterOptions } from '../../engine/Access.js';
import { nodesIn, type RowSource, type RuleTree } from '../../rules/RuleTree.js';
import { A_BOOLEAN, A_NAME, AN_OBJECT, assertOptions } from '../../support/assertOptions.js';
import { quote } from '../../support/values.js';
import type { Guard } from '../guard/Guard.js';
import {
  describeUnknown,
  type FieldPlan,
  type NamedRow,
  type SchemaPlan,
  treeAt,
} from '../plan/Plan.js';
import { isStoredRow, OWN_ID, propertySource } from '../plan/rowSources.js';

/** What a filter is made from: the rules at a coordinate, and which row they are to pick. */
export interface FilterPlan {
  readonly entity: string;
  readonly tree: RuleTree;
  /** Where that row's id comes from. A mutation that names no row has no such place. */
  readonly source: RowSource | undefined;
  /** The keys of all the sources that have it. */
  readonly keys: readonly string[];
}

export function planFilter(
  { plan, engine }: Guard,
  coordinate: string,
  options: FilterOptions,
): FilterPlan {
  assertOptions('filter', options, { partial: A_BOOLEAN, idArg: A_NAME, args: AN_OBJECT });
  const { fields } = plan;
  const fail = (cause: string): never => {
    throw new TypeError(`filter(${quote(String(coordinate))}): ${cause}`);
  };
  const tree = treeAt(plan, coordinate) ?? fail(describeUnknown(plan, coordinate));
  const field = fields.get(coordinate);
  if (nodesIn(tree, 'write').some(({ write }) => write.kind === 'creates'))
    fail('its rule is about a row that it creates, and a filter picks stored rows.');
  if (options.partial && field?.root === 'mutation')
    fail('"partial" gives too many rows, and no guard judges the rows of a write.');
  if (!field && Object.keys(options.args ?? {}).length > 0) fail('a type has no arguments.');
  if (!field?.root && options.idArg !== undefined) fail('"idArg" is for a root field.');

  const ownName = field?.root
    ? getNamedType(field.field.type).name
    : (field?.parentType.name ?? coordinate);
  const rows = rowsIn(tree).filter(isStoredRow);
  const source = field?.root ? pickSource(field, rows, options.idArg, fail) : OWN_ID;
  if (!source && field?.root !== 'mutation')
    fail(`it takes no row's id. For its rows, use filter(${quote(rowTypeOf(plan, ownName))}).`);
  const idProperty = field?.root ? undefined : engine.entities.get(ownName)?.idProperty;
  const keys = [source, idProperty === undefined ? undefined : propertySource(idProperty)].flatMap(
    (each) => each?.key ?? [],
  );

  const named = [...rows, ...(field?.invalidates ?? [])]
    .filter(
      (each) =>
        each.source.key === source?.key ||
        (each.entity === ownName && keys.includes(each.source.key)),
    )
    .map((each) => each.entity);
  const entity = named.includes(ownName) ? ownName : (named[0] ?? ownName);
  if (!engine.entities.has(entity))
    fail(`its rules name no entity for the row, and there is no entity ${quote(entity)}.`);
  const returned =
    field && !field.root ? rowTypeOf(plan, getNamedType(field.field.type).name) : entity;
  if (returned !== entity && engine.entities.has(returned)) {
    engine.warnOnce(
      `filter(${quote(coordinate)}) picks rows of ${entity}. For rows of ${returned}, use filter(${quote(returned)}).`,
    );
  }
  return { entity, tree, source, keys: entity === ownName ? keys : keys.slice(0, 1) };
}

/** The rows that rules name. An entrance's counts only if it is the namespace's object. */
function rowsIn(tree: RuleTree): NamedRow[] {
  return nodesIn(tree, 'row', 'entrance').flatMap((node) =>
    node.kind === 'row'
      ? node
      : rowsIn(node.part).flatMap(({ entity, source }) =>
          source.key === node.idSource?.key ? { entity, source: OWN_ID } : [],
        ),
  );
}

function pickSource(
  { gate, invalidates }: FieldPlan,
  rows: readonly NamedRow[],
  given: string | undefined,
  fail: (cause: string) => never,
): RowSource | undefined {
  const likeliest =
    [nodesIn(gate, 'row').filter(isStoredRow), invalidates, rows].find((each) => each.length > 0) ??
    [];
  const sources = new Map(likeliest.map(({ source }) => [source.key, source]));
  if (given === undefined && sources.size < 2) return likeliest[0]?.source;
  const choice =
    sources.size > 0
      ? [...sources.keys()].map(quote).join(' or ')
      : 'nothing, as its rules name no id';
  return sources.get(given ?? '') ?? fail(`the option "idArg" must be ${choice}.`);
}

/** The rows of a connection are its nodes. */
function rowTypeOf({ fields }: SchemaPlan, name: string): string {
  const typeOf = (coordinate: string): string | undefined =>
    getNamedType(fields.get(coordinate)?.field.type)?.name;
  return (
    typeOf(`${typeOf(`${name}.edges`)}.node`) ??
    typeOf(`${name}.nodes`) ??
    (fields.has(`${name}.cursor`) ? typeOf(`${name}.node`) : undefined) ??
    name
  );
}
