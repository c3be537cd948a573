import {
  getNamedType,
  getNullableType,
  type GraphQLNullableType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isObjectType,
} from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { refusalOf } from '../../rules/reduce.js';
import { type Gate, isEmpty } from '../../rules/RuleTree.js';
import { getOrCreate } from '../../support/values.js';
import { isRequired } from '../compat.js';
import type { FieldPlan, SchemaPlan } from '../plan/Plan.js';
import type { Conditions } from './findConditions.js';
import { least, most, rank, type Reach } from './Reach.js';
import type { Standing } from './Standing.js';
import { reachOf, rulesOf, waysThrough } from './waysThrough.js';

/** What an account with some roles can reach in a schema, going by the gates that guards use. */
export class Survey {
  readonly held: PermissionSet;
  /** How far each type that any field leads to can be reached, before its own rules. */
  readonly #routes = new Map<string, Reach>();
  readonly #gates = new Map<Gate, Reach>();

  constructor(
    readonly plan: SchemaPlan,
    readonly standing: Standing,
    readonly conditionOf: Conditions,
  ) {
    this.held = standing.held;
    const { schema } = plan;
    const queue = new Set<string>();
    const arrive = (name: string, reach: Reach): void => {
      const known = this.#routes.get(name);
      if (known && rank(known) >= rank(reach)) return;
      this.#routes.set(name, reach);
      queue.add(name);
    };
    for (const root of [
      schema.getQueryType(),
      schema.getMutationType(),
      schema.getSubscriptionType(),
    ]) {
      if (root) arrive(root.name, 'yes');
    }
    for (const name of queue) {
      queue.delete(name);
      const type = schema.getType(name);
      if (isInputObjectType(type)) {
        for (const field of Object.values(type.getFields())) {
          arrive(getNamedType(field.type).name, this.inputField(name, field.name));
        }
      }
      for (const field of isObjectType(type) ? Object.keys(type.getFields()) : []) {
        const each = plan.fields.get(`${name}.${field}`) as FieldPlan;
        for (const result of this.resultTypes(each)) arrive(result, this.#entry(each));
        for (const arg of each.field.args) {
          arrive(getNamedType(arg.type).name, this.argument(each, arg.name));
        }
      }
    }
  }

  gate(gate: Gate | undefined): Reach {
    if (!gate || isEmpty(gate)) return 'yes';
    return getOrCreate(this.#gates, gate, () =>
      least(...rulesOf(gate).map((rule) => reachOf(waysThrough(rule, gate, this)))),
    );
  }

  /** A type that no field leads to goes by its own rules alone. */
  route(typeName: string): Reach {
    return this.#routes.get(typeName) ?? 'yes';
  }

  type(name: string): Reach {
    return least(this.route(name), this.gate(this.plan.types.get(name)));
  }

  field(plan: FieldPlan): Reach {
    if (!plan.results?.isComplete) return this.#entry(plan);
    const best = this.#best(plan.results.gates);
    // A condition on the result does not stop the write, so "no" would hide who can make it.
    const stillWrites =
      best === 'no' && plan.root === 'mutation' && !refusalOf(plan.results, this.held);
    return least(this.#entry(plan), stillWrites ? 'check' : best);
  }

  argument(plan: FieldPlan, name: string): Reach {
    return least(this.field(plan), this.#argumentGate(plan, name));
  }

  enumValue(typeName: string, name: string): Reach {
    return least(this.route(typeName), this.gate(this.plan.enumValues.get(`${typeName}.${name}`)));
  }

  inputField(typeName: string, name: string): Reach {
    return least(this.route(typeName), this.gate(this.plan.inputFields.get(`${typeName}.${name}`)));
  }

  #entry(plan: FieldPlan): Reach {
    const inputs = this.requiredGates(plan).map((choices) => this.#best(choices));
    return least(this.type(plan.parentType.name), this.gate(plan.gate), ...inputs);
  }

  #best(gates: readonly Gate[]): Reach {
    return gates.reduce((best: Reach, gate) => most(best, this.gate(gate)), 'no');
  }

  /** For each input that no call of the field can leave out, the gates of which it must pass one. */
  requiredGates({ field, inputs }: FieldPlan): Gate[][] {
    const required = inputs.length > 0 ? field.args.filter(isRequired) : [];
    const gates = inputs
      .filter(({ name }) => required.some((arg) => arg.name === name))
      .map(({ gate }) => [gate]);
    const types = new Set<GraphQLNullableType>(required.map(({ type }) => getNullableType(type)));
    for (const type of types) {
      if (isEnumType(type)) {
        const values = type.getValues();
        const guarded = values.flatMap(
          ({ name }) => this.plan.enumValues.get(`${type.name}.${name}`) ?? [],
        );
        if (guarded.length === values.length) gates.push(guarded);
      }
      if (!isInputObjectType(type)) continue;
      for (const each of Object.values(type.getFields()).filter(isRequired)) {
        const gate = this.plan.inputFields.get(`${type.name}.${each.name}`);
        if (gate) gates.push([gate]);
        types.add(getNullableType(each.type));
      }
    }
    return gates;
  }

  #argumentGate({ inputs }: FieldPlan, name: string): Reach {
    return this.gate(inputs.find((input) => input.name === name)?.gate);
  }

  resultTypes({ field }: FieldPlan): string[] {
    const type = getNamedType(field.type);
    return (isAbstractType(type) ? this.plan.schema.getPossibleTypes(type) : [type]).map(
      ({ name }) => name,
    );
  }
}
