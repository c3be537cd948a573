import {
  type ExecutionArgs,
  type FieldNode,
  type FragmentDefinitionNode,
  getArgumentValues,
  getNamedType,
  getOperationAST,
  type GraphQLError,
  type GraphQLObjectType,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import type { Caller } from '../engine/Caller.js';
import { coerceVariables } from '../graphql/compat.js';
import { denialError } from '../graphql/errors.js';
import type { Guard } from '../graphql/guard/Guard.js';
import { describeDenial } from '../graphql/guard/refuse.js';
import { type FieldPlan, treeAt } from '../graphql/plan/Plan.js';
import { objectTypesOf } from '../graphql/plan/schemaParts.js';
import { isIncluded } from '../graphql/selection.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import { reduce, refusalOf } from '../rules/reduce.js';
import { allRules } from '../rules/RuleTree.js';
import type { Verdict } from '../rules/Verdict.js';
import { getOrCreate, orNothing } from '../support/values.js';

interface Rejection {
  readonly coordinate: string;
  readonly node: FieldNode;
  readonly path: readonly string[];
  readonly verdict: Verdict;
  readonly args: object;
}

interface Position {
  /** The types that an object here can have. */
  readonly types: readonly GraphQLObjectType[];
  readonly path: readonly string[];
  /** The objects here are edges that go with their nodes. */
  readonly omitsNodes: boolean;
}

/**
 * The selected fields that permissions deny whatever the data. Anything less certain is left to
 * the guards, which run all the same.
 */
function findRejections(guard: Guard, held: PermissionSet, args: ExecutionArgs): Rejection[] {
  const { schema, fields, types } = guard.plan;
  const { document, operationName, variableValues } = args;
  const operation = getOperationAST(document, operationName);
  if (!operation) return [];
  const root = schema.getRootType(operation.operation);
  const definitions = operation.variableDefinitions ?? [];
  const variables = coerceVariables(schema, definitions, variableValues ?? {});
  // The executor refuses these by itself.
  if (!root || !variables) return [];

  const fragments = new Map<string, FragmentDefinitionNode>();
  for (const each of document.definitions) {
    if (each.kind === Kind.FRAGMENT_DEFINITION) fragments.set(each.name.value, each);
  }
  const rejections = new Map<FieldNode, Rejection>();
  // Fragments can spread each other so as to select exponentially many fields.
  const visited = new Map<SelectionSetNode, Set<string>>();

  function walk(selectionSet: SelectionSetNode, at: Position): void {
    const seen = getOrCreate(visited, selectionSet, () => new Set());
    const key = `${at.omitsNodes} ${at.types.join()}`;
    if (at.types.length === 0 || seen.has(key)) return;
    seen.add(key);
    for (const selection of selectionSet.selections) {
      if (!isIncluded(selection, variables)) continue;
      if (selection.kind === Kind.FIELD) {
        visitField(selection, at);
        continue;
      }
      const fragment =
        selection.kind === Kind.INLINE_FRAGMENT ? selection : fragments.get(selection.name.value);
      const condition = fragment?.typeCondition?.name.value;
      const matching = condition ? objectTypesOf(schema, schema.getType(condition)) : at.types;
      const narrowed = at.types.filter((type) => matching.includes(type));
      if (fragment) walk(fragment.selectionSet, { ...at, types: narrowed });
    }
  }

  function visitField(node: FieldNode, at: Position): void {
    const path = [...at.path, (node.alias ?? node.name).value];
    const plans = at.types.flatMap((type) => fields.get(`${type.name}.${node.name.value}`) ?? []);
    const omits = (plan: FieldPlan): boolean =>
      plan.omitDenied || (at.omitsNodes && plan.field.name === 'node');
    const verdicts = plans.map((plan) => refusalAt(plan, node));
    const open = plans.filter((_plan, index) => !verdicts[index]);
    const [first, verdict] = [plans[0], verdicts[0]];
    if (first && verdict && open.length === 0) {
      if (plans.some((plan) => omits(plan) && plan.root !== 'subscription')) return;
      const given = orNothing(() => getArgumentValues(first.field, node, variables)) ?? {};
      rejections.set(node, { coordinate: first.coordinate, node, path, verdict, args: given });
    } else if (node.selectionSet) {
      const results = open.flatMap((plan) =>
        objectTypesOf(schema, getNamedType(plan.field.type)).filter(
          (type) => !omits(plan) || !refusalOf(types.get(type.name), held),
        ),
      );
      const omitsNodes = open.some((plan) => plan.edgeNode);
      walk(node.selectionSet, { types: [...new Set(results)], path, omitsNodes });
    }
  }

  function refusalAt(plan: FieldPlan, node: FieldNode): Verdict | undefined {
    const tree = allRules(
      treeAt(guard.plan, plan.coordinate),
      plan.results?.isComplete ? plan.results : undefined,
    );
    const refusal = refusalOf(tree, held);
    if (refusal || plan.inputs.length === 0) return refusal;
    // The executor reports arguments that are not valid, and the guard those that are nested too deep.
    const left = orNothing(() =>
      reduce(tree, { held, args: getArgumentValues(plan.field, node, variables) }),
    );
    return left?.kind === 'decided' && !left.verdict.allowed ? left.verdict : undefined;
  }

  walk(operation.selectionSet, { types: [root], path: [], omitsNodes: false });
  return [...rejections.values()];
}

/** The errors with which `reject` mode refuses an operation. None if it may run. */
export function rejectionsOf(guard: Guard, caller: Caller, args: ExecutionArgs): GraphQLError[] {
  // Without an account nothing is denied for certain. The guards will report the fault.
  if (caller.fault) return [];
  const http = { status: caller.identity.isAnonymous ? 401 : 403 };
  const rejections = findRejections(guard, caller.permissions, args);
  const operation = getOperationAST(args.document, args.operationName);
  return rejections.map(({ node, verdict, ...at }) => {
    const { coordinate, path } = at;
    guard.report(caller, { ...at, operation }, verdict, true);
    const details = describeDenial(guard.settings, caller, coordinate, verdict);
    return denialError(caller, coordinate, { ...details, http, nodes: node, path });
  });
}
