import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  getArgumentValues,
  getNamedType,
  type GraphQLObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { getOrCreate, orNothing } from '../../support/values.js';
import { coerceVariables } from '../compat.js';
import type { Guard } from '../guard/Guard.js';
import { gatesOfGiven } from '../decide/inputs.js';
import type { Verdict } from '../plan/Verdict.js';
import { objectTypesOf } from '../plan/objectTypesOf.js';
import type { FieldPlan } from '../plan/Plan.js';
import { isIncluded } from '../selection/subfieldsOf.js';

export interface Rejection {
  readonly coordinate: string;
  readonly node: FieldNode;
  readonly path: readonly string[];
  readonly verdict: Verdict;
}

export interface Request {
  readonly document: DocumentNode;
  readonly operation: OperationDefinitionNode;
  readonly variableValues: Readonly<Record<string, unknown>> | null | undefined;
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
export function findRejections(guard: Guard, held: PermissionSet, request: Request): Rejection[] {
  const { schema, fields, types } = guard.plan;
  const { document, operation } = request;
  const root = schema.getRootType(operation.operation);
  const definitions = operation.variableDefinitions ?? [];
  const variables = coerceVariables(schema, definitions, request.variableValues ?? {});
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
    const verdicts = plans.map((plan) => refusalOf(plan, node));
    const open = plans.filter((_plan, index) => !verdicts[index]);
    const [first, verdict] = [plans[0], verdicts[0]];
    if (first && verdict && open.length === 0) {
      if (plans.some((plan) => omits(plan) && plan.root !== 'subscription')) return;
      rejections.set(node, { coordinate: first.coordinate, node, path, verdict });
    } else if (node.selectionSet) {
      const results = open.flatMap((plan) =>
        objectTypesOf(schema, getNamedType(plan.field.type)).filter(
          (type) => !omits(plan) || !types.get(type.name)?.refusal(held),
        ),
      );
      const omitsNodes = open.some((plan) => plan.edgeNode);
      walk(node.selectionSet, { types: [...new Set(results)], path, omitsNodes });
    }
  }

  function refusalOf(plan: FieldPlan, node: FieldNode): Verdict | undefined {
    const refusal =
      types.get(plan.parentType.name)?.refusal(held) ??
      plan.gate.refusal(held) ??
      plan.results?.refusal(held);
    if (refusal || plan.inputs.length === 0) return refusal;
    const gates = orNothing(() => {
      const args = getArgumentValues(plan.field, node, variables);
      return gatesOfGiven(plan.inputs, args, guard.settings.limits.inputDepth);
    });
    return [...(gates ?? [])].map((gate) => gate.refusal(held)).find(Boolean);
  }

  walk(operation.selectionSet, { types: [root], path: [], omitsNodes: false });
  return [...rejections.values()];
}
