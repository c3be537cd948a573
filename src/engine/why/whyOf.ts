import { toId } from '../../condition/readValue.js';
import { printRule } from '../../policy/printRule.js';
import { formatPlace } from '../../policy/problems.js';
import { copyRule, type PermissionRule, type SingleRule } from '../../policy/Rule.js';
import type { WriteNode } from '../../rules/RuleTree.js';
import { type Decision, NEUTRAL, type Verdict } from '../../rules/Verdict.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import { Decider } from '../Decider.js';
import { Match } from '../rows/Match.js';
import type { BoundFunction } from '../runs/BoundCheck.js';
import { CheckRun } from '../runs/CheckRun.js';
import type { Asked, Run } from '../runs/Run.js';
import type { WhereRun } from '../runs/WhereRun.js';
import { printWhy } from './printWhy.js';
import { joined, leaf, nameOf, type Why, type WhyPart } from './Why.js';
import { faultPart, whyCondition } from './whyCondition.js';
import { noteIdleRoles, whyClaim, whyPermission } from './whyPermission.js';

/**
 * Puts a verdict that has its parts into words. It decides nothing: `allowed` is the verdict's. It may
 * load rows that the guard did not need, and never rejects.
 */
export async function whyOf(decider: Decider, coordinate: string, verdict: Verdict): Promise<Why> {
  const { caller } = decider;
  const { allowed } = verdict;
  const parts = [...(await partsFor(decider, verdict)), ...(allowed ? [] : noteIdleRoles(caller))];
  const who = caller.identity.isAnonymous
    ? 'an anonymous caller'
    : nameOf('user', caller.identity.id);
  const toString = (): string => printWhy(coordinate, who, allowed, parts);
  return Object.defineProperty({ allowed, parts }, 'toString', { value: toString });
}

/** Parts that must all hold. */
async function partsFor(decider: Decider, verdict: Verdict): Promise<readonly WhyPart[]> {
  const { node, parts, rule, decision } = verdict;
  if (node?.kind === 'write') return whyWrite(decider, verdict, node);
  if (!node || !parts) {
    if (rule) return [await rulePart(decider, verdict, rule)];
    if (decision.fault) return [faultPart(decision.fault)];
    return verdict.allowed || verdict === NEUTRAL
      ? []
      : [leaf('condition', false, 'the object in question does not exist')];
  }
  // That says only that the result's own rules will be asked.
  if (node.kind === 'result' && verdict.allowed) return [];
  // A permission on a row is asked site-wide and then in its groups. The last answer covers both.
  const isOneRule = node.kind === 'any' && node.rule?.kind === 'permission';
  const said = isOneRule ? parts.slice(-1) : parts.filter((part) => part !== NEUTRAL);
  const each = await Promise.all(said.map((part) => partsFor(decider, part)));
  if (isOneRule || !['any', 'either', 'result'].includes(node.kind)) return each.flat();
  const ways = each.flatMap((way, index) =>
    way.length > 0
      ? joined('all', way)
      : said[index]?.allowed
        ? leaf('all', true, 'a way with no rule')
        : [],
  );
  return ways.length > 0 ? [{ ...joined('any', ways), allowed: verdict.allowed }] : [];
}

async function whyWrite(
  decider: Decider,
  { allowed, decision, parts = [] }: Verdict,
  { about, link, write }: WriteNode,
): Promise<readonly WhyPart[]> {
  const [said] = parts;
  if (!said) {
    if (decision.fault) return [faultPart(decision.fault)];
    return allowed ? [] : [leaf('condition', false, `the values are refused: ${decision.reason}`)];
  }
  const inner = await partsFor(decider, said);
  const text =
    about === 'row'
      ? `the ${write.entity} as the write leaves it`
      : about === 'entering'
        ? `the write puts a ${write.entity} into a ${link?.entity}`
        : `the write clears ${link?.from} or leaves it unknown, which needs a site-wide permission`;
  return [{ kind: 'write', allowed, text, parts: inner }];
}

async function rulePart(decider: Decider, verdict: Verdict, rule: SingleRule): Promise<WhyPart> {
  const place = formatPlace(rule.place);
  const text = `${printRule(rule)} on ${rule.coordinate}${place && ` (${place})`}`;
  const parts = await reasonsFor(decider, verdict, rule).catch((error) => [faultPart(error)]);
  return { kind: 'rule', allowed: verdict.allowed, text, rule: copyRule(rule), parts };
}

async function reasonsFor(
  asked: Decider,
  { node, id, decision, allowed }: Verdict,
  rule: SingleRule,
): Promise<readonly WhyPart[]> {
  // A write's row is known only to the decider that judged it.
  const decider =
    decision instanceof Match && decision.host instanceof Decider ? decision.host : asked;
  const { caller } = decider;
  if (decision.fault) throw decision.fault;
  if (rule.kind === 'never') return [leaf('condition', false, 'nobody has access')];
  if (!node || decision.isUnreadable)
    return [
      leaf('condition', allowed, decision.reason ?? 'the rule is optional, and no id is given'),
    ];
  if (rule.kind !== 'check' && rule.kind !== 'permission')
    return eachName(rule, (name) => whyClaim(caller, rule, name));
  if (node.kind !== 'check' && node.kind !== 'group')
    return eachName(rule as PermissionRule, (name) => whyPermission(decider, name));

  const check = caller.engine.bind(node);
  const { entity } = check;
  if (entity && id === undefined) return [missing(entity.name, id)];
  if (check.kind === 'function') return whyFunction(decider, check, id, decision);
  const row = { entity: check.entity, id };
  if (check.kind === 'group') {
    if (!(await decider.propertiesOf(check.entity, id as string)).row)
      return [missing(check.entity.name, id)];
    return eachName(check.rule, (name) => whyPermission(decider, name, row));
  }
  const run = (decision as Match).condition as WhereRun;
  return [...(await whyCondition(decider, run, id as string)), ...(await notesOf(decider, run))];
}

async function eachName(
  { all, any }: Pick<PermissionRule, 'all' | 'any'>,
  explain: (name: string) => MaybePromise<WhyPart>,
): Promise<WhyPart[]> {
  const [ofAll, ofAny] = await Promise.all([
    Promise.all(all.map(explain)),
    Promise.all(any.map(explain)),
  ]);
  return ofAny.length > 0 ? [...ofAll, joined('any', ofAny)] : ofAll;
}

async function whyFunction(
  decider: Decider,
  { name, entity }: BoundFunction,
  id: string | undefined,
  decision: Decision,
): Promise<WhyPart[]> {
  const { state, reason, cached } = decision;
  const run = decision instanceof CheckRun ? decision : undefined;
  if (entity && run && !run.entity) return [missing(entity.name, id)];
  const said = { allowed: 'allows', neutral: 'does not allow', forbidden: 'forbids' }[state];
  const text = [
    `the function ${quote(name)} ${said}`,
    entity && id !== undefined ? ` ${nameOf(entity.name, id)}` : '',
    reason ? ` (${quote(reason)})` : '',
    cached ? ', as it decided in an earlier operation' : '',
  ].join('');
  return [
    leaf('condition', state === 'allowed', text),
    ...(run ? await notesOf(decider, run) : []),
  ];
}

/** What a function does with a permission cannot be seen, so these are no requirements. */
function notesOf(decider: Decider, { asked = [] }: Run): Promise<WhyPart[]> {
  const noteOf = async (each: Asked): Promise<WhyPart> => {
    const [name, type, id] = typeof each === 'string' ? [each] : each;
    const row =
      type === undefined ? undefined : { entity: decider.caller.engine.entity(type), id: toId(id) };
    return { ...(await whyPermission(decider, name, row)), kind: 'note' };
  };
  return Promise.all(asked.map(noteOf));
}

function missing(type: string, id: string | undefined): WhyPart {
  const text = id === undefined ? `the id names no ${type}` : `${nameOf(type, id)} does not exist`;
  return leaf('condition', false, text);
}
