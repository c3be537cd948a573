import { Problems } from '../policy/problems.js';
import type { Rule } from '../policy/Rule.js';
import { quote } from '../support/values.js';
import { peek } from './peek.js';
import { readRules } from './readRules.js';
import { hasCoordinates, holdsRules, isRule } from './shapes.js';

const RULE_LIKE = /\b_(permission|custom_access|access)\b|^['"]?[A-Z]\w*\.\w+.*:/m;

/**
 * Reads an `access.yml`, and gives nothing if it holds no rules. Other programs use that name too,
 * so nothing in it stops start-up. A rule that cannot be understood denies instead: leaving it out
 * would serve what its author meant to guard.
 */
export async function readBareRules(file: string, problems: Problems): Promise<Rule[] | undefined> {
  const { text, node, failure } = await peek(file);
  if (failure && (text === '' || RULE_LIKE.test(text))) {
    const { message, line, column } = failure;
    const place = line === undefined ? { file } : { file, line, column };
    problems.notice('unread-rules', place, `No rule in this file is enforced. ${message}`);
  }
  if (node?.kind !== 'map' || ![...node.entries.values()].some(({ value }) => isRule(value))) {
    if (node && (holdsRules(node) || hasCoordinates(node))) {
      const form = 'Write each as "Type.field: { _permission: name }", at the top level.';
      problems.notice('unread-rules', { file }, `No rule in this file is enforced. ${form}`);
    }
    return undefined;
  }
  return [...node.entries].flatMap(([coordinate, entry]): Rule[] => {
    if (!isRule(entry.value)) {
      const message = `${quote(coordinate)} has no requirement such as "_permission", so it guards nothing.`;
      problems.notice('broken-rule', entry.place, message);
      return [];
    }
    const found = new Problems();
    const rules = readRules({ ...node, entries: new Map([[coordinate, entry]]) }, found);
    for (const { message, line, column } of found.list) {
      const denial = `${message} Everyone is denied until this is mended.`;
      problems.notice('broken-rule', { file, line, column }, denial);
    }
    const inForce: Rule[] =
      found.list.length > 0 ? [{ kind: 'never', coordinate, place: entry.place }] : rules;
    return inForce.map((rule) => ({ ...rule, place: { ...rule.place, isLenient: true } }));
  });
}
