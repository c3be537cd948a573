import {
  getNamedType,
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  isAbstractType,
  isCompositeType,
  isEnumType,
  isIntrospectionType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import type { Problems } from '../../policy/problems.js';
import { isOptional, type Rule } from '../../policy/Rule.js';
import {
  validatePermissionNames,
  validateRuleNames,
  type Vocabulary,
} from '../../policy/validateRuleNames.js';
import { NONE } from '../../result/cacheability.js';
import {
  allRules,
  type Gate,
  hasChecks,
  isEmpty,
  nodesIn,
  type RuleTree,
} from '../../rules/RuleTree.js';
import { Annotations } from './Annotations.js';
import { FieldRules } from './FieldRules.js';
import { gatesOfGiven } from './givenInputs.js';
import { EnumGates, InputPlanner, inputsWithin } from './InputPlanner.js';
import { addEntrances, type RootKinds, rootKindsOf } from './namespaces.js';
import { type NearRuleOptions, noticeNearRules } from './noticeNearRules.js';
import {
  noticeNamespaces,
  noticeNeedlessPublic,
  noticeOpenCursors,
  noticeUnanswerableCan,
  noticeUnjudgedLinks,
  validateQueryDirectives,
} from './noticeSchema.js';
import {
  type FieldPlan,
  type GuardedInput,
  isGuarded,
  type ResultGates,
  type SchemaPlan,
  typesAbove,
} from './Plan.js';
import { planCan, planInvalidates, planOmitDenied } from './planDirectives.js';
import { planGate } from './planGate.js';
import type { Planning, RuledField } from './Planning.js';
import { recognizeDirectives } from './recognizeDirectives.js';
import { type Element, hasNonNullItems, listElements, objectTypesOf } from './schemaParts.js';
import { stitchedDirectives } from './stitchedDirectives.js';

type Field = GraphQLField<unknown, unknown>;

export interface PlanOptions extends Vocabulary, NearRuleOptions {
  /** The rules written outside the schema. */
  readonly rules: readonly Rule[];
  readonly unguarded?: 'deny' | 'allow';
  readonly mutationNamespaces?: readonly string[];
  /** How deep an input is searched for guarded fields. */
  readonly inputDepth?: number;
}

/** Works out what applies to each field. The plan is sound only if `problems` gained no error. */
export function planSchema(
  schema: GraphQLSchema,
  options: PlanOptions,
  problems: Problems,
): SchemaPlan {
  return new Planner(schema, options, problems).plan();
}

class Planner {
  readonly #roots: RootKinds;
  readonly #elements: readonly Element[];
  readonly #annotations: Annotations;
  readonly #rules: FieldRules;
  readonly #enums: EnumGates;
  readonly #inputs: InputPlanner;
  readonly #types = new Map<string, Gate>();
  readonly #results = new Map<GraphQLNamedType, ResultGates | undefined>();
  readonly #rootFields = new Map<string, RuledField>();
  readonly #planning: Planning;
  readonly #namespaces: ReadonlySet<string>;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly options: PlanOptions,
    private readonly problems: Problems,
  ) {
    this.#namespaces = new Set(options.mutationNamespaces);
    this.#roots = rootKindsOf(schema, options.mutationNamespaces ?? [], problems);
    this.#elements = [...listElements(schema, this.#roots)];
    const recognize = recognizeDirectives(schema, options.standardDirectives === 'enforce');
    const stitched = stitchedDirectives(schema, options.standardDirectives === 'enforce', problems);
    const { rules } = options;
    this.#annotations = new Annotations(this.#elements, stitched, rules, recognize, problems);
    this.#rules = new FieldRules(this.#annotations, options.unguarded, problems);
    this.#planning = { problems, shapes: options.shapes, entities: options.entities, implied: [] };
    this.#enums = new EnumGates(schema, this.#annotations, this.#planning);
    this.#inputs = new InputPlanner(schema, this.#annotations, this.#enums, this.#planning);
  }

  plan(): SchemaPlan {
    const { schema, problems } = this;
    const rules = this.#annotations.allRules();
    validateRuleNames(rules, this.options, problems);
    this.#enums.validateDefaults(this.#elements, problems);

    const objectTypes = Object.values(schema.getTypeMap())
      .filter(isObjectType)
      .filter((type) => !isIntrospectionType(type));
    for (const type of objectTypes) {
      if (this.#roots.has(type.name)) {
        for (const field of Object.values(type.getFields())) {
          this.#rootFields.set(`${type.name}.${field.name}`, this.#ruledField(type, field));
        }
      } else {
        const written = this.#annotations.rulesAt(lineageOf(type));
        this.#types.set(type.name, planGate(type.name, written, this.#planning));
      }
    }

    const fields = new Map<string, FieldPlan>();
    for (const type of objectTypes) {
      const lineage = lineageOf(type);
      for (const field of Object.values(type.getFields())) {
        const plan = this.#planField(type, lineage, field);
        fields.set(plan.coordinate, plan);
      }
    }
    if (this.#namespaces.size > 0) addEntrances(schema, fields, this.#types, this.#namespaces);

    validatePermissionNames(this.#planning.implied, this.options.policy, problems);

    const all = [...fields.values()];
    const belowRoot = [
      ...this.#types.values(),
      ...all.filter(({ root }) => !root).map(({ gate }) => gate),
    ];
    const plan: SchemaPlan = {
      schema,
      fields,
      types: this.#types,
      inputFields: this.#inputs.gates,
      enumValues: this.#enums.byCoordinate,
      rules: rules.concat(this.#planning.implied),
      entitiesOfObjects: new Set(
        nodesIn({ kind: 'all', parts: belowRoot }, 'row').map(({ entity }) => entity),
      ),
      waysToGuards: typesAbove(schema, all, isGuarded),
      namespaces: this.#namespaces,
    };
    validateQueryDirectives(plan, problems);
    noticeNearRules(schema, this.#elements, this.options, problems);
    noticeNeedlessPublic(plan, this.#rules.opening, problems);
    noticeNamespaces(plan, problems);
    noticeUnanswerableCan(plan, problems);
    noticeOpenCursors(plan, problems);
    noticeUnjudgedLinks(plan, this.options.shapes, problems);
    return plan;
  }

  #planField(parentType: GraphQLObjectType, lineage: string[], field: Field): FieldPlan {
    const coordinate = `${parentType.name}.${field.name}`;
    const coordinates = lineage.map((name) => `${name}.${field.name}`);
    const root = this.#roots.get(parentType.name);
    const results = this.#resultGates(getNamedType(field.type));

    const isResultGuarded = Boolean(root && results?.isComplete && results.gates.every(isBinding));
    const rules = this.#rules.of({ type: parentType, field, lineage, root, isResultGuarded });

    const on = this.#ruledField(parentType, field);
    const [omit] = this.#annotations.directivesAt(coordinates, 'omitDenied');
    const [can] = this.#annotations.directivesAt(coordinates, 'can');
    const gate = planGate(coordinate, rules, this.#planning, on);
    const inputs = field.args.flatMap((arg) => {
      const written = coordinates.map((each) => `${each}(${arg.name}:)`);
      return this.#inputs.plan(arg, written, field.args) ?? [];
    });
    this.#inputs.validateFor(coordinate, field, inputs);
    return {
      coordinate,
      parentType,
      field,
      root,
      isNullable: !isNonNullType(field.type),
      returnsObjects: isCompositeType(getNamedType(field.type)),
      hasNonNullItems: hasNonNullItems(field.type),
      gate,
      inputs,
      tree: this.#treeOf(gate, inputs, root && results),
      entrances: NONE,
      usesPermissions:
        inputs.length > 0 || results !== undefined || nodesIn(gate, 'held').length > 0,
      results,
      omitDenied: Boolean(omit),
      edgeNode: omit && planOmitDenied(omit, field, root),
      can: can && planCan(can, field, root, this.#rootFields),
      invalidates: this.#annotations
        .directivesAt(coordinates, 'invalidates')
        .flatMap((used) => planInvalidates(used, on, root, this.options) ?? []),
    };
  }

  #ruledField({ name }: GraphQLObjectType, field: Field): RuledField {
    const isRoot = this.#roots.has(name);
    return {
      field,
      isRoot,
      isMutation: this.#roots.get(name) === 'mutation',
      hasObject: !isRoot || this.#namespaces.has(name),
    };
  }

  /** What needs no row comes first. */
  #treeOf(gate: Gate, inputs: readonly GuardedInput[], results: ResultGates | undefined): RuleTree {
    const { inputDepth = Infinity } = this.options;
    const more: RuleTree[] = results?.isComplete ? [results] : [];
    if (inputs.length > 0) {
      const gatesOf = (args: object): RuleTree[] => gatesOfGiven(inputs, args, inputDepth);
      more.push({
        kind: 'inputs',
        gatesOf,
        hasChecks: inputsWithin(inputs).some((input) => hasChecks(input.gate)),
      });
    }
    if (more.length === 0) return allRules(gate);
    const parts = [...gate.parts, ...more];
    const writes = parts.filter(({ kind }) => kind === 'write');
    const rules = parts.filter(({ kind }) => kind !== 'write');
    return allRules(
      ...rules.filter((part) => !hasChecks(part)),
      ...rules.filter(hasChecks),
      ...writes,
    );
  }

  #resultGates(type: GraphQLNamedType): ResultGates | undefined {
    if (!this.#results.has(type)) {
      const abstractType = isAbstractType(type) ? type : undefined;
      const possible = isEnumType(type)
        ? type.getValues().map(({ name }) => this.#enums.byCoordinate.get(`${type.name}.${name}`))
        : objectTypesOf(this.schema, type).map(({ name }) => this.#types.get(name));
      const gates = possible.filter((gate): gate is Gate => !isEmpty(gate));
      const isComplete = gates.length === possible.length;
      const byValue = this.#enums.byValue.get(type.name);
      this.#results.set(
        type,
        gates.length > 0 ? { kind: 'result', gates, isComplete, abstractType, byValue } : undefined,
      );
    }
    return this.#results.get(type);
  }
}

/** Whether some rule applies even where an id is left out. */
function isBinding({ parts }: Gate): boolean {
  return parts.some((part) => !('rule' in part && part.rule && isOptional(part.rule)));
}

/** The names of a type and of every interface above it. */
function lineageOf(type: GraphQLObjectType): string[] {
  const lineage = new Set<GraphQLObjectType | GraphQLInterfaceType>([type]);
  for (const each of lineage) for (const above of each.getInterfaces()) lineage.add(above);
  return [...lineage].map(({ name }) => name);
}
