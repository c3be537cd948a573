import { getNamedType, type GraphQLObjectType, isObjectType } from 'graphql';
import type { Shapes } from '../../condition/Shape.js';
import type { Problems } from '../../policy/problems.js';
import type { Rule } from '../../policy/Rule.js';
import { allRules, hasChecks, nodesIn } from '../../rules/RuleTree.js';
import { quote } from '../../support/values.js';
import { defaultValueOf } from '../compat.js';
import { inputsWithin } from './InputPlanner.js';
import { gatesWithin, type SchemaPlan } from './Plan.js';
import { placeOf } from './readDirectives.js';
import { isStoredRow } from './rowSources.js';
import { objectTypesOf } from './schemaParts.js';

/** `opening` holds each `@public` that opens a root field, or lifts a default. */
export function noticeNeedlessPublic(
  { rules, fields }: SchemaPlan,
  opening: ReadonlySet<Rule>,
  problems: Problems,
): void {
  for (const rule of rules) {
    if (rule.kind !== 'public' || opening.has(rule) || rule.coordinate.endsWith('*')) continue;
    const field = fields.get(rule.coordinate);
    if (field && getNamedType(field.field.type).name.startsWith('Fieldgate')) continue;
    const why =
      field?.root || !rule.coordinate.includes('.')
        ? 'It lifts no other rule.'
        : "Only a root field needs it, and it does not lift the rules of the field's type.";
    const message = `${rule.coordinate}: @public changes nothing here. ${why}`;
    problems.notice('needless-public', rule.place, message);
  }
}

/** `@can` passes one id, so it cannot answer for a rule that takes its id from another argument. */
export function noticeUnanswerableCan({ fields }: SchemaPlan, problems: Problems): void {
  for (const { coordinate, field, can } of fields.values()) {
    const target = can && fields.get(can.target);
    if (!target) continue;
    const passed = can.source.key.split('.')[0];
    const lacking = nodesIn(target.gate, 'row').find(({ source, ifNoId }) => {
      const arg =
        source.from === 'argument' && target.field.args.find(({ name }) => name === source.path[0]);
      return arg && arg.name !== passed && !ifNoId && defaultValueOf(arg) === undefined;
    });
    if (!lacking) continue;
    const message =
      `${coordinate}: @can cannot give ${can.target} the argument "${lacking.source.key}", ` +
      'so it fails when a rule needs that. Write a resolver that asks scope.can with all the ids.';
    problems.notice('unanswerable-can', placeOf(field.astNode), message);
  }
}

/** A cursor as a rule holds its row's id, and is served even if the node beside it is denied. */
export function noticeOpenCursors({ fields, types }: SchemaPlan, problems: Problems): void {
  for (const { coordinate, field, omitDenied } of fields.values()) {
    if (field.name !== 'edges' || omitDenied) continue;
    const edge = getNamedType(field.type).name;
    const [node, cursor] = [fields.get(`${edge}.node`), fields.get(`${edge}.cursor`)];
    if (!node || !cursor || ![node.gate, ...(node.results?.gates ?? [])].some(hasChecks)) continue;
    if ([cursor.gate, types.get(edge)].some((gate) => gate && hasChecks(gate))) continue;
    const message = `${coordinate}: the cursor of a denied node is still served, and may tell its id. Add @omitDenied.`;
    problems.notice('open-cursor', placeOf(field.astNode), message);
  }
}

/** Types that only mutations return, and whose fields look like writes rather than a payload's. */
export function noticeNamespaces({ schema, fields, types }: SchemaPlan, problems: Problems): void {
  const [ofMutations, ofOthers] = [new Set<GraphQLObjectType>(), new Set<GraphQLObjectType>()];
  for (const { root, field } of fields.values()) {
    const type = getNamedType(field.type);
    if (root === 'mutation' && isObjectType(type)) ofMutations.add(type);
    if (root !== 'mutation') for (const each of objectTypesOf(schema, type)) ofOthers.add(each);
  }
  for (const type of ofMutations) {
    if (ofOthers.has(type) || !types.has(type.name) || !looksLikeNamespace(type)) continue;
    const message =
      `${type.name}: its fields look like mutations, but one with no rule runs for anyone who ` +
      `reaches it. If they write, add ${quote(type.name)} to "mutationNamespaces".`;
    problems.notice('mutation-namespace', placeOf(type.astNode), message);
  }
}

function looksLikeNamespace(type: GraphQLObjectType): boolean {
  const fields = Object.values(type.getFields());
  const withArguments = fields.filter(({ args }) => args.length > 0).length;
  if (/(Ops|Operations|Mutations?|Commands|Actions|Namespace)$/.test(type.name)) return true;
  return !/(Payload|Result|Response)$/.test(type.name) && withArguments * 2 >= fields.length;
}

const IN_A_QUERY = new Set([
  'QUERY',
  'MUTATION',
  'SUBSCRIPTION',
  'FIELD',
  'FRAGMENT_DEFINITION',
  'FRAGMENT_SPREAD',
  'INLINE_FRAGMENT',
  'VARIABLE_DEFINITION',
  'FRAGMENT_VARIABLE_DEFINITION',
]);

/** No guard sees the arguments of a directive that a caller writes, so they must hold nothing guarded. */
export function validateQueryDirectives(plan: SchemaPlan, problems: Problems): void {
  for (const { name, args, locations } of plan.schema.getDirectives()) {
    for (const arg of locations.some((each) => IN_A_QUERY.has(each)) ? args : []) {
      const guarded = gatesWithin(plan, arg.type).map(({ coordinate }) => coordinate);
      if (guarded.length === 0) continue;
      const value = guarded.find((coordinate) => plan.enumValues.has(coordinate));
      const message =
        `@${name}(${arg.name}:): any caller can send ${value ?? guarded[0]} here, because no rule applies ` +
        "to a directive's argument. Give the argument a type without rules.";
      // Released programs may have such an input field, and must keep starting.
      if (value) problems.error(placeOf(arg.astNode), message);
      else problems.notice('unguarded-directive', placeOf(arg.astNode), message);
    }
  }
}

/** A row of a join table draws another row into its group. Permissions on the join row say nothing of that one. */
export function noticeUnjudgedLinks(
  { fields }: SchemaPlan,
  shapes: Shapes | undefined,
  problems: Problems,
): void {
  const joins = [...(shapes?.values() ?? [])].flatMap(({ name, in: links }) =>
    links.filter(({ isMany }) => isMany).map((link) => ({ child: name, link })),
  );
  for (const { coordinate, field, gate, inputs } of joins.length > 0 ? fields.values() : []) {
    const rules = allRules(gate, ...inputsWithin(inputs).map((input) => input.gate));
    if (nodesIn(rules, 'check').length > 0) continue;
    const judged = nodesIn(rules, 'row')
      .filter(isStoredRow)
      .map(({ entity }) => entity);
    for (const {
      write: { entity, values },
    } of nodesIn(gate, 'write').filter(({ about }) => about === 'values')) {
      for (const { child, link } of joins) {
        const mayGive = values.from === 'function' || values.properties.includes(link.to);
        if (link.entity !== entity || !mayGive || judged.includes(child)) continue;
        const message = `${coordinate}: a caller can put any ${child} into their own group, since no rule is about the one that "${link.to}" names. Add one.`;
        problems.notice('unjudged-link', placeOf(field.astNode), message);
      }
    }
  }
}
