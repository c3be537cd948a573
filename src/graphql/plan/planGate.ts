import { getNamedType, isLeafType } from 'graphql';
import { isRowRule, type RowReference, type RowRule, type Rule } from '../../policy/Rule.js';
import type { Gate, RowSource, RuleTree, Write } from '../../rules/RuleTree.js';
import { didYouMean } from '../../support/didYouMean.js';
import { getOrCreate, quote } from '../../support/values.js';
import type { Planning, RuledField, RuledInput } from './Planning.js';
import { checkNodeOf, onRow } from './rowNodes.js';
import { finderSource, propertySource, readIdPath } from './rowSources.js';
import { WritePlanner } from './WritePlanner.js';

/** Turns the rules that are written for a coordinate into a tree. */
export function planGate(
  coordinate: string,
  written: readonly Rule[],
  planning: Planning,
  on?: RuledField | RuledInput,
): Gate {
  const { problems, shapes } = planning;
  const writes = new WritePlanner(planning, on && 'field' in on ? on : undefined);
  const [first, later]: [RuleTree[], RuleTree[]] = [[], []];

  /** `pools` is given for an alternative. */
  function treeOf(rule: Rule, pools?: Map<string, object>): RuleTree {
    if (rule.kind === 'public' || rule.kind === 'directive') return { kind: 'all', parts: [] };
    if (rule.kind === 'any') {
      writes.validateAlternatives(rule);
      const shared = new Map<string, object>();
      const parts = rule.alternatives.map((rules): RuleTree => {
        const each = rules.map((part) => treeOf(part, shared));
        return each.length === 1 ? (each[0] as RuleTree) : { kind: 'all', parts: each };
      });
      return { kind: 'any', rule, parts };
    }
    if (rule.kind !== 'check' && !(rule.kind === 'permission' && isRowRule(rule)))
      return { kind: 'held', rule };

    const fail = (message: string): void => {
      const { place } = rule;
      problems.error(place, `${rule.coordinate}: ${message}`);
      // Such an error does not stop start-up, and the check would judge the wrong row.
      if (place.isLenient)
        first.push({ kind: 'held', rule: { kind: 'never', coordinate: rule.coordinate, place } });
    };
    const stored = rule.creates === undefined ? sourceOf(rule, on, fail) : undefined;
    const write = writes.plan(rule, stored, fail);
    const source: RowSource | undefined =
      write?.kind === 'creates' ? { from: 'write', key: `creates:${rule.creates}`, write } : stored;
    const { entity, optional } = rule;
    if (!source || entity === undefined) return checkNodeOf(rule);
    const ifNoId = !optional ? undefined : pools ? 'neutral' : 'allowed';
    // Two entities' finders or writes may have one name, and give other rows in another order.
    const poolKey = source.from === 'finder' || write ? `${entity} ${source.key}` : source.key;
    const pool = pools && getOrCreate(pools, poolKey, () => ({}));
    return onRow(
      { kind: 'row', rule, entity, source, ifNoId, pool, part: checksOf(rule, write) },
      shapes,
    );
  }

  for (const rule of written) {
    if (rule.kind === 'public' || rule.kind === 'directive') continue;
    const tree = treeOf(rule);
    (isRowRule(rule) ? later : first).push(tree);
  }
  return { kind: 'all', coordinate, parts: [...first, ...later, ...writes.nodes()] };
}

/** One rule must allow both rows of an update, so they are under one row node. */
function checksOf(rule: RowRule, write: Write | undefined): RuleTree {
  const part = checkNodeOf(rule);
  if (!write) return part;
  const after = { kind: 'write', write, about: 'row', part } as const;
  return write.kind === 'creates' ? after : { kind: 'all', parts: [part, after] };
}

function sourceOf(
  { entity, idArg, idField, idFrom }: RowRule,
  on: RuledField | RuledInput | undefined,
  fail: (message: string) => void,
): RowSource | undefined {
  if (on && 'siblings' in on)
    return entity === undefined ? undefined : sourceOnInput({ idArg, idField }, on, fail);
  if (idFrom !== undefined && !on)
    fail('a type has no arguments for "idFrom". Use "idField", or move the rule to a field.');
  if (entity === undefined) return undefined;
  if (idFrom !== undefined) return finderSource(idFrom);
  if (on?.hasObject && idField !== undefined) return propertySource(idField);
  if (on && (on.isRoot || idArg !== undefined)) {
    if (idField !== undefined) fail('a root field has no object for "idField". Use "idArg".');
    return readIdPath(idArg ?? 'id', on.field, fail);
  }
  if (idArg !== undefined) fail('a type has no arguments for "idArg". Use "idField".');
  if (idField === undefined && on?.field.args.some((arg) => arg.name === 'id')) {
    fail('the id could be the argument\'s or the object\'s. Say idArg: "id" or idField: "id".');
  }
  return propertySource(idField ?? 'id');
}

/** An `idArg` is checked against each field that takes the input. */
function sourceOnInput(
  { idArg, idField }: RowReference,
  { siblings }: RuledInput,
  fail: (message: string) => void,
): RowSource | undefined {
  if (idArg !== undefined)
    return {
      from: 'argument',
      key: idArg,
      path: idArg.split('.'),
      isOmittable: true,
      isCertain: false,
    };
  const sibling = siblings.find(({ name }) => name === idField);
  if (sibling && isLeafType(getNamedType(sibling.type)))
    return { from: 'input', key: `beside:${sibling.name}`, name: sibling.name };
  const names = siblings.map(({ name }) => name);
  if (idField === undefined)
    fail(
      'say which id it means: "idArg" for an argument of the field, or "idField" for a field of the same input.',
    );
  else
    fail(
      `"idField" must name an id beside it, and ${quote(idField)} is none.${sibling ? '' : didYouMean(idField, names)}`,
    );
  return undefined;
}
