import { type Problem, Problems } from '../policy/problems.js';
import type { Rule } from '../policy/Rule.js';
import { quote } from '../support/values.js';
import { textOf } from './Fields.js';
import { missingSpace } from './missingSpace.js';
import { readRules } from './readRules.js';
import { peek } from './readTextFile.js';
import {
  hasCoordinates,
  holdsRules,
  isRequirement,
  isRule,
  resemblesRules,
  SCHEMA_NAME,
} from './shapes.js';

const RULE_LIKE =
  /\b_(permission|custom_access|access|any|role|user_is_logged_in)\b|\bpermission['"]?:|^['"]?[A-Z]\w*\.\w+.*:/m;

/** A name where a key can start: on a new line, or after a brace or a comma. */
const KEY =
  /(^[ \t]*(?:[-?] +)?|[{,][ \t]*)["']?(\*\.\*|[A-Za-z_]\w*(?:\.\*|\.\w+(?:\(\w+:?\))?)?)(?=["']?[ \t]*(:|\{|$))/g;
const REQUIREMENT_NEXT =
  /^["']?[:\s{"']+(requirements|_permission|_custom_access|_access|_any|_role|_user_is_logged_in)\b/;
const LINE_AND_NEXT = /([^\n]*)(?:\n(?=([^\n]*))|$)/g;
const COMMENT = /(^|\s)#.*/;
/** A coordinate, and the start of its rule in the same key. */
const RUN_TOGETHER = /^([\w.*]+(?:\(\w+:?\))?)[\s\p{Cf}:;={'"]+(.*)/u;
const NO_TYPE = /^(requirements$|_[a-z])/;

/**
 * Reads an `access.yml`, and gives nothing if it holds no rules. Other programs use that name too,
 * so nothing in it stops start-up. A rule that cannot be understood denies instead: leaving it out
 * would serve what its author meant to guard.
 */
export async function readBareRules(file: string, problems: Problems): Promise<Rule[] | undefined> {
  const { text, node, failure } = await peek(file);
  if (failure && (text === '' || RULE_LIKE.test(text))) {
    return denyAllNamed(file, text, failure, problems);
  }
  if (node && RULE_LIKE.test(textOf(node) ?? '')) {
    const message = `All of the file is read as one text.${missingSpace(text)}`;
    return denyAllNamed(file, text, { severity: 'error', message }, problems);
  }
  const entries = node?.kind === 'map' ? [...node.entries] : [];
  const slips = entries.map(([key], index) => findSlip(key, entries[index + 1]?.[0] ?? ''));
  if (!slips.some(Boolean) && !entries.some(([, { value }]) => isRule(value))) {
    if (node && (holdsRules(node) || hasCoordinates(node) || resemblesRules(node))) {
      const form = 'Write each as "Type.field: { _permission: name }", at the top level.';
      problems.notice('unread-rules', { file }, `No rule in this file is enforced. ${form}`);
    }
    return undefined;
  }
  return entries.flatMap(([key, entry], index): Rule[] => {
    const { coordinate = key, cause } = slips[index] ?? {};
    if (!cause && !isRule(entry.value)) {
      const message = `${quote(coordinate)} has no requirement such as "_permission", so it guards nothing.`;
      problems.notice('broken-rule', entry.place, message);
      return [];
    }
    const found = new Problems();
    if (cause) found.error(entry.place, `${coordinate}: ${cause}`);
    const alone = { kind: 'map', place: entry.place, entries: new Map([[key, entry]]) } as const;
    const rules = cause ? [] : readRules(alone, found);
    for (const { message, line, column } of found.list) {
      const denial = `${message} Everyone is denied until this is mended.`;
      problems.notice('broken-rule', { file, line, column }, denial);
    }
    if (found.list.length > 0)
      return [asLenient({ kind: 'never', coordinate, place: entry.place })];
    for (const { message, line, column } of found.notices)
      problems.notice('blank-value', { file, line, column }, message);
    return rules.map(asLenient);
  });
}

/** A lost space or colon can leave sound YAML, in which a requirement is no longer under its coordinate. */
function findSlip(key: string, nextKey: string): { coordinate: string; cause: string } | undefined {
  const [, coordinate = key, rest = ''] = RUN_TOGETHER.exec(key) ?? [];
  if (!SCHEMA_NAME.test(coordinate)) return undefined;
  if (isRequirement(rest) || rest.trim() === 'requirements')
    return {
      coordinate,
      cause: `its rule is read as part of the key.${missingSpace(key) || ' Put ": " between them.'}`,
    };
  if (!isRequirement(nextKey) && nextKey.trim() !== 'requirements') return undefined;
  return { coordinate, cause: `indent ${quote(nextKey)} under it, with plain spaces.` };
}

function asLenient<Kind extends Rule>(rule: Kind): Kind {
  const alternatives = rule.kind === 'any' && rule.alternatives.map((each) => each.map(asLenient));
  return {
    ...rule,
    ...(alternatives && { alternatives }),
    place: { ...rule.place, isLenient: true },
  };
}

/** One slip in the YAML must not open every field that the file guarded before it. */
function denyAllNamed(
  file: string,
  text: string,
  { message, line, column }: Problem,
  problems: Problems,
): Rule[] | undefined {
  const place = line === undefined ? { file } : { file, line, column };
  const named = [...findCoordinates(text)];
  if (named.length === 0) {
    problems.notice('unread-rules', place, `No rule in this file is enforced. ${message}`);
    return undefined;
  }
  const denial = 'Everyone is denied at each coordinate in this file until this is mended.';
  problems.notice('broken-rule', place, `${message} ${denial}`);
  return named.map(([coordinate, at]) => ({
    kind: 'never',
    coordinate,
    place: { file, line: at, isLenient: true },
  }));
}

/** What text that is not sound YAML seems to have rules for, each with its first line. */
function findCoordinates(text: string): Map<string, number> {
  const found = new Map<string, number>();
  let number = 0;
  // One at a time: a file that was refused for its size may have millions of lines.
  for (const [, written = '', next = ''] of text.matchAll(LINE_AND_NEXT)) {
    number++;
    const following = next.replace(COMMENT, '').slice(0, 200);
    const line = written.replace(COMMENT, '').replace(/[\p{Zs}\u200b]/gu, ' ');
    for (const match of line.matchAll(KEY)) {
      const [whole, before, name = '', after] = match;
      const end = match.index + whole.length;
      const rest = `${line.slice(end, end + 200)} ${following}`;
      const isType =
        !NO_TYPE.test(name) &&
        (before === '' || (after && /^[A-Z]/.test(name)) || REQUIREMENT_NEXT.test(rest));
      if ((name.includes('.') || isType) && !found.has(name)) found.set(name, number);
    }
  }
  return found;
}
