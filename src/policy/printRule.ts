import { isObject } from '../support/values.js';
import type { AnyRule, RowRule, SingleRule } from './Rule.js';

/** A rule as it would be written in a schema, or else in a rules file. */
export function printRule(rule: SingleRule | AnyRule): string {
  switch (rule.kind) {
    case 'never':
      return 'denied to everyone';
    case 'role':
      return rule.spelling ?? `_role: ${JSON.stringify(rule.all.join(',') + rule.any.join('+'))}`;
    case 'scope':
      return `@requiresScopes(scopes: ${JSON.stringify([rule.all])})`;
    case 'any':
      return `one of (${rule.alternatives.map((each) => each.map(printRule).join(' and ')).join('; ')})`;
    default:
      return `@${rule.kind === 'check' ? 'customAccess' : 'permission'}(${printArguments(rule)})`;
  }
}

function printArguments(rule: RowRule): string {
  const { entity, idArg, idField, idFrom, optional, creates, updates, ignores } = rule;
  const asked =
    rule.kind === 'check'
      ? { check: rule.check, with: rule.params }
      : { all: rule.all, any: rule.any };
  return Object.entries({
    ...asked,
    entity,
    idArg,
    idField,
    idFrom,
    optional,
    creates,
    updates,
    ignores,
  })
    .filter(([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0))
    .map(([key, value]) => `${key}: ${printValue(value)}`)
    .join(', ');
}

function printValue(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(printValue).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.entries(value).map(
    ([key, each]) => `${/^\w+$/.test(key) ? key : JSON.stringify(key)}: ${printValue(each)}`,
  );
  return `{ ${members.join(', ')} }`;
}
