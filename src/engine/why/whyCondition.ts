import type { PropertyType } from '../../condition/Link.js';
import {
  type GroupTest,
  listGroups,
  not,
  type Predicate,
  type ReachesPredicate,
  type Test,
} from '../../condition/Predicate.js';
import {
  printPaths,
  printPredicate,
  printValue,
  printValues,
} from '../../condition/printPredicate.js';
import { itemsOf, keyAt, UnknownValue, valueOf } from '../../condition/rowValues.js';
import { isObject, quote, toError } from '../../support/values.js';
import { conditionFrom } from '../Caller.js';
import type { Decider } from '../Decider.js';
import type { Entity } from '../rows/Entity.js';
import { Match } from '../rows/Match.js';
import type { WhereRun } from '../runs/WhereRun.js';
import { joined, leaf, nameOf, type WhyPart } from './Why.js';
import { whyPermission } from './whyPermission.js';

const WORDING = { failure: 'A part of a condition could not be explained.' };

const MAX_ENDS = 3;

/** A `REACHES` as it was written. */
interface Reaches {
  readonly where: unknown;
  readonly while?: unknown;
}

/** A row that exists. */
interface Row {
  readonly entity: Entity;
  readonly id: string;
  readonly values: object;
}

/**
 * What each part of a `where` says of a row. It follows the condition as it was written, since reading
 * one drops what cannot matter to this caller. Whether a part holds is always the word of a `Match`.
 */
export async function whyCondition(
  decider: Decider,
  run: WhereRun,
  id: string,
): Promise<readonly WhyPart[]> {
  const { engine, identity } = decider.caller;

  async function onRow(
    condition: unknown,
    entity: Entity,
    id: string,
  ): Promise<readonly WhyPart[]> {
    const { row: values } = await decider.propertiesOf(entity, id);
    if (!values) return [leaf('condition', false, `${nameOf(entity.name, id)} does not exist`)];
    const part = await whole(condition, { entity, id, values });
    return part.kind === 'all' ? part.parts : [part];
  }

  async function whole(condition: unknown, row: Row): Promise<WhyPart> {
    if (!isObject(condition)) {
      const text = `the condition is ${Boolean(condition)} for this caller, whatever the row`;
      return leaf('condition', Boolean(condition), text);
    }
    const parts = Object.entries(condition).map(([key, value]) =>
      clause(key, value, row).catch(faultPart),
    );
    return joined('all', await Promise.all(parts));
  }

  async function clause(key: string, value: unknown, row: Row): Promise<WhyPart> {
    if (key === 'HAS') return whyPermission(decider, String(value), row);
    if ((key === 'AND' || key === 'OR') && Array.isArray(value) && value.length > 0) {
      const parts = await Promise.all(value.map((each) => whole(each, row)));
      return joined(key === 'AND' ? 'all' : 'any', parts);
    }
    const { entity, id, values } = row;
    const predicate = run.read({ [key]: value }, entity.shape);
    const match = await new Match(decider, WORDING, conditionFrom(predicate)).start(entity, id);
    if (match.fault) throw match.fault;
    const allowed = match.state === 'allowed';

    const link = entity.shape.relations.get(key);
    if (key === 'REACHES' && !link && !isPropertyOf(entity, key)) {
      const written = value as Reaches;
      const takesNoStep =
        typeof predicate === 'boolean' || run.read(written.while ?? true, entity.shape) === false;
      if (takesNoStep) return whole(written.where, row);
      return walked(written, predicate as ReachesPredicate<GroupTest>, match, row);
    }
    if (!link || link.isMany)
      return leaf('condition', allowed, describe(key, value, listGroups(predicate), allowed, row));
    const otherId = keyAt(entity.name, values, link);
    if (!otherId) return leaf('condition', allowed, `${nameOf(entity.name, id)} has no ${key}`);
    const other = nameOf(link.entity, otherId);
    const parts = await onRow((value as { is: unknown }).is, engine.entity(link.entity), otherId);
    return { kind: 'condition', allowed, text: `${key} is ${other}`, parts };
  }

  /** The row that a walk found, or else where it ended. */
  async function walked(
    written: Reaches,
    reaches: ReachesPredicate<GroupTest>,
    match: Match,
    row: Row,
  ): Promise<WhyPart> {
    const { entity, id } = row;
    const allowed = match.state === 'allowed';
    const visits = await decider.walkOf(entity.name, reaches).visits(match, id);
    const name = (each: string): string => nameOf(entity.name, each);
    const way = `${printPaths(reaches.paths)} leads from ${name(id)} to`;
    const goal = visits.find(({ isGoal }) => isGoal);
    if (goal === visits[0]) return whole(written.where, row);
    if (goal) {
      const parts = await onRow(written.where, entity, goal.id);
      return { kind: 'condition', allowed, text: `${way} ${name(goal.id)}`, parts };
    }

    const ends = visits.filter(({ end }) => end).slice(0, MAX_ENDS);
    const ways = await Promise.all(
      ends.map(async (each): Promise<WhyPart> => {
        const parts = await onRow(written.while, entity, each.id);
        const text = `the walk stops at ${name(each.id)}`;
        return { kind: 'condition', allowed: false, text, parts };
      }),
    );
    const [first, ...more] = visits.slice(1).filter(({ end }) => end !== 'missing');
    if (first) {
      const last = more.at(-1);
      const found = last
        ? `${more.length + 1} rows, as far as ${name(last.id)}, and none matches`
        : `${name(first.id)}, which does not match`;
      const wanted = printPredicate(listGroups(reaches.where));
      ways.push(leaf('condition', false, `${way} ${found} (${wanted})`));
    }
    return joined('any', [...ways, await whole(written.where, row)]);
  }

  function describe(
    key: string,
    operand: unknown,
    predicate: Predicate,
    allowed: boolean,
    row: Row,
  ): string {
    const { name, shape } = row.entity;
    const isProperty = isPropertyOf(row.entity, key);
    const read = [...new Set([...(isProperty ? [key] : []), ...propertiesIn(predicate)])];
    const facts = read.map((property) => {
      const type = shape.properties.get(property);
      if (!type) {
        const itemType = shape.lists.get(property) as PropertyType;
        return `${property} is ${printValues({ type: itemType, values: itemsOf(name, row.values, property, itemType) })}`;
      }
      const value = valueOf(name, row.values, property, type);
      return `${property} is ${value === null ? 'null' : printValue(type, value)}`;
    });
    const found = `${facts.join(' and ')} in ${nameOf(name, row.id)}`;
    if (facts.length > 0 && operand === identity.id) {
      const caller = identity.isAnonymous ? 'anonymous' : nameOf('user', identity.id);
      return `${found}, and the caller is ${caller}`;
    }
    if (typeof predicate === 'boolean')
      return facts.length > 0
        ? `${found}, and the rule takes ${predicate ? 'any' : 'no'} value from this caller`
        : `${key} holds for ${printPredicate(predicate)} for this caller`;
    if (facts.length === 0)
      return `${printPredicate(allowed ? predicate : not(predicate))} in ${nameOf(name, row.id)}`;
    return allowed ? found : `${found}, and ${demandOf(predicate)}`;
  }

  return onRow(run.written, run.bound.entity, id);
}

function isPropertyOf({ shape }: Entity, key: string): boolean {
  return shape.properties.has(key) || shape.lists.has(key);
}

/** Such as `must be more than 8`. */
function demandOf(test: Test): string {
  const [inner, must] = test.kind === 'not' ? [test.condition, 'must not'] : [test, 'must'];
  if (!('property' in inner) || inner.kind === 'prefix' || inner.kind === 'overlap')
    return `the rule needs: ${printPredicate(test)}`;
  const [only, second] = inner.kind === 'in' ? inner.values : [];
  if (only !== undefined && second === undefined)
    return `${must} be ${printValue(inner.type, only)}`;
  return `${must} be ${printPredicate(inner).slice(`${inner.property} is `.length)}`;
}

function propertiesIn(predicate: Predicate): string[] {
  if (
    typeof predicate === 'boolean' ||
    predicate.kind === 'related' ||
    predicate.kind === 'reaches'
  )
    return [];
  if ('property' in predicate)
    return predicate.kind === 'pair' ? [predicate.property, predicate.other] : [predicate.property];
  return predicate.kind === 'not'
    ? propertiesIn(predicate.condition)
    : predicate.conditions.flatMap(propertiesIn);
}

/** The guard stops at the first part that settles a condition, so it may never have met this error. */
export function faultPart(error: unknown): WhyPart {
  if (error instanceof UnknownValue)
    return leaf('condition', false, `the write does not say what ${error.property} will be`);
  return leaf('condition', false, `no decision: ${describeFault(toError(error))}`);
}

function describeFault({ message, cause }: Error): string {
  return cause instanceof Error && cause.message !== message
    ? `${message} ${quote(cause.message)}`
    : message;
}
