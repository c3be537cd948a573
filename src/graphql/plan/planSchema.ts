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
import { validateRuleNames, type Vocabulary } from '../../policy/validateRuleNames.js';
import type { Problems } from '../../policy/problems.js';
import type { Rule } from '../../policy/Rule.js';
import { Annotations } from './Annotations.js';
import { EnumGates } from './EnumGates.js';
import { FieldRules } from './FieldRules.js';
import type { Gate } from './Gate.js';
import { InputPlanner } from './InputPlanner.js';
import { type Element, listElements } from './listElements.js';
import {
  noticeDirectives,
  noticeNamespaces,
  noticeNeedlessPublic,
  noticeUnanswerableCan,
} from './noticeSchema.js';
import { hasNonNullItems } from './nullability.js';
import { objectTypesOf } from './objectTypesOf.js';
import { type FieldPlan, isGuarded, type SchemaPlan } from './Plan.js';
import { planCan, planInvalidates, planOmitDenied } from './planDirectives.js';
import { planGate } from './planGate.js';
import { recognizeDirectives } from './recognizeDirectives.js';
import { ResultGates } from './ResultGates.js';
import { type RootKinds, rootKindsOf } from './rootKindsOf.js';
import { stitchedDirectives } from './stitchedDirectives.js';
import { typesAbove } from './typesAbove.js';
import { validateQueryDirectives } from './validateQueryDirectives.js';

type Field = GraphQLField<unknown, unknown>;

export interface PlanOptions extends Vocabulary {
  /** The rules written outside the schema. */
  readonly rules: readonly Rule[];
  readonly unguarded?: 'deny' | 'allow';
  readonly mutationNamespaces?: readonly string[];
  readonly standardDirectives?: 'enforce' | 'ignore' | undefined;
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
  readonly #rootFields = new Map<string, Field>();

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly options: PlanOptions,
    private readonly problems: Problems,
  ) {
    this.#roots = rootKindsOf(schema, options.mutationNamespaces ?? [], problems);
    this.#elements = [...listElements(schema, this.#roots)];
    const recognize = recognizeDirectives(schema, options.standardDirectives === 'enforce');
    const stitched = stitchedDirectives(schema, options.standardDirectives === 'enforce', problems);
    const { rules } = options;
    this.#annotations = new Annotations(this.#elements, stitched, rules, recognize, problems);
    this.#rules = new FieldRules(this.#annotations, options.unguarded, problems);
    this.#enums = new EnumGates(schema, this.#annotations, problems);
    this.#inputs = new InputPlanner(schema, this.#annotations, this.#enums, problems);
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
          this.#rootFields.set(`${type.name}.${field.name}`, field);
        }
      } else {
        const written = this.#annotations.rulesAt(lineageOf(type));
        this.#types.set(type.name, planGate(type.name, written, problems));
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
    const all = [...fields.values()];
    const fieldGates = all.flatMap(({ root, gate }) => (root ? [] : gate));
    const checks = [...this.#types.values(), ...fieldGates].flatMap((gate) => gate.checks);
    const entrancesOf = (name: string): FieldPlan[] =>
      all.filter(({ field }) => getNamedType(field.type).name === name);
    const plan: SchemaPlan = {
      schema,
      fields,
      types: this.#types,
      inputFields: this.#inputs.gates,
      enumValues: this.#enums.byCoordinate,
      rules,
      entitiesOfObjects: new Set(checks.flatMap(({ rule }) => rule.entity ?? [])),
      waysToGuards: typesAbove(schema, all, isGuarded),
      namespaces: new Map(
        this.options.mutationNamespaces?.map((name) => [name, entrancesOf(name)]),
      ),
    };
    validateQueryDirectives(plan, problems);
    noticeDirectives(plan, this.#elements, this.options.standardDirectives !== undefined, problems);
    noticeNeedlessPublic(plan, this.#rules.opening, problems);
    noticeNamespaces(plan, problems);
    noticeUnanswerableCan(plan, problems);
    return plan;
  }

  #planField(parentType: GraphQLObjectType, lineage: string[], field: Field): FieldPlan {
    const coordinate = `${parentType.name}.${field.name}`;
    const coordinates = lineage.map((name) => `${name}.${field.name}`);
    const root = this.#roots.get(parentType.name);
    const results = this.#resultGates(getNamedType(field.type));

    const isResultGuarded = Boolean(results?.isBinding);
    const rules = this.#rules.of({ type: parentType, field, lineage, root, isResultGuarded });

    const hasObject = !root || Boolean(this.options.mutationNamespaces?.includes(parentType.name));
    const [omit] = this.#annotations.directivesAt(coordinates, 'omitDenied');
    const [can] = this.#annotations.directivesAt(coordinates, 'can');
    const gate = planGate(coordinate, rules, this.problems, {
      field,
      isRoot: Boolean(root),
      hasObject,
    });
    const inputs = field.args.flatMap((arg) => {
      const written = coordinates.map((each) => `${each}(${arg.name}:)`);
      return this.#inputs.plan(arg, written) ?? [];
    });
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
      usesPermissions: gate.usesPermissions || inputs.length > 0 || results !== undefined,
      results,
      lastVerdict: { held: undefined, verdict: undefined },
      omitDenied: Boolean(omit),
      edgeNode: omit && planOmitDenied(omit, field, root),
      can: can && planCan(can, field, root, this.#rootFields),
      invalidates: this.#annotations
        .directivesAt(coordinates, 'invalidates')
        .flatMap((used) => planInvalidates(used, field, root, this.options) ?? []),
    };
  }

  #resultGates(type: GraphQLNamedType): ResultGates | undefined {
    if (!this.#results.has(type)) {
      const abstractType = isAbstractType(type) ? type : undefined;
      const possible = isEnumType(type)
        ? type.getValues().map(({ name }) => this.#enums.byCoordinate.get(`${type.name}.${name}`))
        : objectTypesOf(this.schema, type).map(({ name }) => this.#types.get(name));
      const gates = new Map(
        possible.flatMap((gate) =>
          gate && !gate.isEmpty ? [[gate.coordinate, gate] as const] : [],
        ),
      );
      const isComplete = gates.size === possible.length;
      const byValue = this.#enums.byValue.get(type.name);
      this.#results.set(
        type,
        gates.size > 0 ? new ResultGates(gates, isComplete, abstractType, byValue) : undefined,
      );
    }
    return this.#results.get(type);
  }
}

/** The names of a type and of every interface above it. */
function lineageOf(type: GraphQLObjectType): string[] {
  const lineage = new Set<GraphQLObjectType | GraphQLInterfaceType>([type]);
  for (const each of lineage) for (const above of each.getInterfaces()) lineage.add(above);
  return [...lineage].map(({ name }) => name);
}
