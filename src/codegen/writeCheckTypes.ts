import type { GraphQLNamedType } from 'graphql';
import { inputsWithin } from '../graphql/plan/InputPlanner.js';
import type { SchemaPlan } from '../graphql/plan/Plan.js';
import { type CheckRule, NO_PARAMS } from '../policy/Rule.js';
import { type Gate, nodesIn } from '../rules/RuleTree.js';
import { getOrCreate, isPlainObject, own } from '../support/values.js';
import { type TypeWriter, union } from './TypeWriter.js';

interface Use {
  readonly rule: CheckRule;
  readonly parent: string;
  readonly args: string;
}

/** The interface that says what each check is given, wherever a rule uses it. */
export function writeCheckTypes(plan: SchemaPlan, writer: TypeWriter): string {
  const hasParams = plan.rules.some((rule) => rule.kind === 'check' && rule.params);
  const byName = findUses(plan, writer);
  const checks = [...byName.keys()].sort().map((name) => {
    const uses = byName.get(name) ?? [];
    const members = Object.entries({
      parent: union(uses.map(({ parent }) => parent)),
      args: union(uses.map(({ args }) => args)),
      entity: union(uses.map(({ rule }) => JSON.stringify(rule.entity) ?? 'undefined')),
      ...(hasParams && { params: typeOfValues(uses.map(({ rule }) => rule.params ?? NO_PARAMS)) }),
    }).map(([key, type]) => `    ${key}: ${type};\n`);
    return `  ${JSON.stringify(name)}: {\n${members.join('')}  };\n`;
  });
  return `export interface CheckTypes {\n${checks.join('')}}`;
}

function findUses(plan: SchemaPlan, writer: TypeWriter): Map<string, Use[]> {
  const uses = new Map<string, Use[]>();
  const note = (gate: Gate, types: () => Omit<Use, 'rule'>): void => {
    for (const { rule } of nodesIn(gate, 'check'))
      getOrCreate(uses, rule.check, () => []).push({ rule, ...types() });
  };
  for (const [name, gate] of plan.types) {
    const type = plan.schema.getType(name) as GraphQLNamedType;
    note(gate, () => ({ parent: writer.named(type), args: writer.inputs([]) }));
  }
  for (const { gate, inputs, root, parentType, field } of plan.fields.values()) {
    // A check on an input gets the object and the arguments of each field that takes that input.
    for (const each of [gate, ...inputsWithin(inputs).map((input) => input.gate)]) {
      note(each, () => ({
        parent:
          root && !plan.namespaces.has(parentType.name) ? 'unknown' : writer.named(parentType),
        args: writer.inputs(field.args),
      }));
    }
  }
  // Start-up asks for a rule's check even if no field has the rule, as with a default that none takes.
  for (const rule of plan.rules) {
    if (rule.kind === 'check' && !uses.has(rule.check))
      uses.set(rule.check, [{ rule, parent: 'unknown', args: writer.inputs([]) }]);
  }
  return uses;
}

/** The type that fits each of these plain values. A key that only some objects have is optional. */
function typeOfValues(values: readonly unknown[]): string {
  const lists = values.filter(Array.isArray);
  const objects = values.filter(isPlainObject);
  return union([
    ...values.flatMap(typeOfLeaf),
    ...(lists.length > 0 ? [`ReadonlyArray<${typeOfValues(lists.flat())}>`] : []),
    ...(objects.length > 0 ? [typeOfObjects(objects)] : []),
  ]);
}

/** Text stays literal, so that it can name a permission or an enum's value. */
function typeOfLeaf(value: unknown): string[] {
  if (value === null || typeof value === 'string') return [JSON.stringify(value)];
  return typeof value === 'object' ? [] : [typeof value];
}

function typeOfObjects(objects: readonly Readonly<Record<string, unknown>>[]): string {
  const members = [...new Set(objects.flatMap(Object.keys))].sort().map((key) => {
    const values = objects.map((each) => own(each, key)).filter((value) => value !== undefined);
    const mark = values.length < objects.length ? '?' : '';
    return `readonly ${JSON.stringify(key)}${mark}: ${typeOfValues(values)}`;
  });
  return members.length > 0 ? `{ ${members.join('; ')} }` : 'Record<never, never>';
}
