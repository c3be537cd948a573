import { getNamedType, isEnumType } from 'graphql';
import { printRule } from '../policy/printRule.js';
import { partsOf, type Rule, ruleKey } from '../policy/Rule.js';
import { refusalOf } from '../rules/reduce.js';
import { type Gate, nodesIn } from '../rules/RuleTree.js';
import { getOrCreate } from '../support/values.js';
import { checkFacts, implies } from './implies.js';
import {
  type AppliedGate,
  isDefault,
  type SchemaItem,
  writtenIn,
  type WrittenRule,
} from './listItems.js';
import { type Cause, roleCauses } from './roleCauses.js';
import { rank, type Survey, withoutId } from './Survey.js';
import { writeCauses } from './writeCauses.js';

type Items = ReadonlyMap<string, SchemaItem>;

/** Tells why one account gains. It compares, rule by rule, what held the account back before. */
export class CauseFinder {
  readonly #routes = new Map<string, Cause[]>();

  constructor(
    private readonly was: Survey,
    private readonly is: Survey,
    private readonly oldItems: Items,
    private readonly items: Items,
  ) {}

  of(coordinate: string): Cause[] {
    const item = this.items.get(coordinate);
    if (!item || !this.oldItems.has(coordinate))
      return [{ kind: 'new-field', text: `${coordinate} is new.`, coordinate }];
    const causes = [
      ...getOrCreate(this.#routes, item.typeName, () => this.#ofRoute(item.typeName)),
      ...this.#ofType(item),
      ...this.#ofRules(item, true),
      ...writeCauses(coordinate, this.was, this.is),
    ];
    return [...new Map(causes.map((cause) => [cause.text, cause])).values()];
  }

  /** What opened the path that is now the most open. */
  #ofRoute(typeName: string): Cause[] {
    const { was, is } = this;
    const reach = rank(is.routeTo(typeName));
    if (reach <= rank(was.routeTo(typeName))) return [];
    const path = is.pathTo(typeName);
    if (!path) {
      const text = `No field leads to ${typeName} now, so only its own rules count.`;
      return [{ kind: 'route', text, coordinate: typeName }];
    }
    return path.flatMap((step, at): Cause[] => {
      const { coordinate } = step;
      const old = this.oldItems.get(coordinate);
      if (!old || !was.typesBeyond(old).includes(path[at + 1]?.typeName ?? typeName))
        return [
          { kind: 'route', text: `${coordinate} is a new route to ${typeName}.`, coordinate },
        ];
      return rank(was.ofStep(old)) < reach ? this.#ofRules(step, step.kind !== 'field') : [];
    });
  }

  #ofType(item: SchemaItem): Cause[] {
    const { coordinate, type, kind } = item;
    const old = this.oldItems.get(coordinate) as SchemaItem;
    const ledTo = this.was.typesBeyond(old);
    const added = this.is.typesBeyond(item).filter((name) => !ledTo.includes(name));
    const [before, after] = [getNamedType(old.type)?.name, getNamedType(type)?.name];
    if (before === after && added.length === 0) return [];
    const text =
      before === after
        ? `${coordinate} can now return ${added.join(' and ')}.`
        : `${coordinate} now ${kind === 'field' ? 'returns' : 'takes'} ${after}, not ${before}.`;
    return [{ kind: 'schema', text, coordinate }];
  }

  #ofRules({ coordinate, field }: SchemaItem, withResult: boolean): Cause[] {
    const { was, is } = this;
    const [before = [], after = []] = [this.oldItems, this.items].map((items) =>
      gatesOf(coordinate, items).filter(({ via }) => withResult || via !== 'its result'),
    );
    const changed = before.flatMap(({ gate, via }) => {
      // An enum with one open value binds no call, but the rules of its other values have not moved.
      const twin =
        after.find((each) => each.via === via && each.gate.coordinate === gate.coordinate)?.gate ??
        (valuesBeside(gate, is).some((each) => !is.plan.enumValues.has(each))
          ? is.plan.enumValues.get(gate.coordinate)
          : undefined);
      const isAfterWrite = via === 'its result' && field?.root === 'mutation';
      const [old, next] = [writtenIn(gate), writtenIn(twin)];
      const added = next.filter(({ rule }) => !findRule(old, rule));
      return old.flatMap((each) => {
        const kept = findRule(next, each.rule);
        const heirs = kept ? [kept] : added;
        if (heirs.some((heir) => this.#asksAsMuch(heir, each, isAfterWrite))) return [];
        if (was.ofRule(each.tree) === 'yes') return [];
        if (kept) return [...roleCauses(each.rule, was, is), ...looserId(each, kept)];
        const granted = added.flatMap(({ rule }) => roleCauses(rule, was, is));
        return [this.#ofMissing(each.rule, added, gate.coordinate, coordinate), ...granted];
      });
    });
    return [...changed, ...before.flatMap(({ gate }) => this.#newValuesBeside(gate))];
  }

  /** The new values that the account may use, in an enum that had none that it always could. */
  #newValuesBeside(gate: Gate): Cause[] {
    const { was, is, oldItems, items } = this;
    const isOpen = (name: string): boolean =>
      was.ofStep(oldItems.get(name) as SchemaItem) === 'yes';
    if (valuesBeside(gate, was).some(isOpen)) return [];
    return valuesBeside(gate, is)
      .filter((name) => !oldItems.has(name) && is.ofStep(items.get(name) as SchemaItem) !== 'no')
      .map((coordinate) => ({ kind: 'schema', text: `${coordinate} is new.`, coordinate }));
  }

  #asksAsMuch(next: WrittenRule, old: WrittenRule, isAfterWrite: boolean): boolean {
    const { was, is } = this;
    // Of the rules on a mutation's result, only those that permissions alone refuse stop the write.
    if (isAfterWrite && refusalOf(old.tree, was.standIn.held))
      return refusalOf(next.tree, is.standIn.held) !== undefined;
    if (is.ofRule(next.tree) === 'no') return true;
    if (was.ofRule(old.tree) === 'no') return false;
    return implies(is.reduce(next.tree), was.reduce(old.tree), checkFacts(is, was));
  }

  /** For a rule that no longer stands in the gate of `holder`, where `added` are new. */
  #ofMissing(
    rule: WrittenRule['rule'],
    added: readonly WrittenRule[],
    holder: string,
    gained: string,
  ): Cause {
    const { coordinate } = rule;
    const next = added.map((each) => each.rule);
    const [first] = next;
    const [before, after] = [printRule(rule), next.map(printRule).join(' and ')];
    const cause = (kind: Cause['kind'], text: string): Cause => ({
      kind,
      text,
      coordinate,
      place: (first ?? rule).place,
    });
    const written = this.is.plan.rules
      .filter((each) => each.coordinate === coordinate)
      .map(ruleKey);
    const isStillWritten = partsOf(rule).every((part) => written.includes(ruleKey(part)));

    if (isDefault(rule)) {
      if (first?.coordinate === coordinate)
        return cause('default', `The default ${coordinate} changed from ${before} to ${after}.`);
      const end = isStillWritten ? `no longer applies to ${holder}` : 'was removed';
      return cause('default', `The default ${coordinate}, ${before}, ${end}.`);
    }
    if (!first) {
      return isStillWritten
        ? cause('schema', `${before} on ${coordinate} no longer applies to ${gained}.`)
        : cause('rule-removed', `${before} was removed from ${coordinate}.`);
    }
    const [from, to] = [wordsOf(rule, this.was), next.length === 1 && wordsOf(first, this.is)];
    const changed = `The rule on ${coordinate} changed from ${before} to ${after}`;
    return from && to && from !== to
      ? cause('condition', `${changed}, so its condition is "${to}", not "${from}".`)
      : cause('rule-changed', `${changed}.`);
  }
}

/** An argument also needs all that its field does. */
function gatesOf(coordinate: string, items: Items): readonly AppliedGate[] {
  const { kind, field, gates = [] } = items.get(coordinate) ?? {};
  if (kind !== 'input' || !field) return gates;
  return [...gatesOf(field.coordinate, items), ...gates.filter(({ via }) => via === 'itself')];
}

/** For the gate of an enum's value, the coordinates of all of that enum's values. */
function valuesBeside({ coordinate }: Gate, { plan }: Survey): string[] {
  const [name = '', value] = coordinate.split('.');
  const type = value ? plan.schema.getType(name) : undefined;
  return isEnumType(type) ? type.getValues().map((each) => `${name}.${each.name}`) : [];
}

function findRule(among: readonly WrittenRule[], rule: Rule): WrittenRule | undefined {
  return among.find((each) => ruleKey(each.rule) === ruleKey(rule));
}

function wordsOf(rule: Rule, survey: Survey): string | undefined {
  return rule.kind === 'check' ? survey.conditionOf(rule)?.words : undefined;
}

/** The same rule asks less if its argument has changed. */
function looserId(old: WrittenRule, next: WrittenRule): Cause[] {
  const before = nodesIn(old.tree, 'row');
  const { coordinate, place } = next.rule;
  return nodesIn(next.tree, 'row')
    .filter((node, at) => withoutId(node) && before[at] && !withoutId(before[at]))
    .map(({ source }) => ({
      kind: 'schema',
      text: `A call of ${coordinate} may now leave out ${source.key}.`,
      coordinate,
      place,
    }));
}
