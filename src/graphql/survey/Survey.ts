import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isInputObjectType,
  isObjectType,
} from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import type { Policy } from '../../policy/Policy.js';
import { ANONYMOUS, AUTHENTICATED } from '../../policy/Role.js';
import { isMet, type RowRule } from '../../policy/Rule.js';
import type { Gate } from '../plan/Gate.js';
import type { FieldPlan, SchemaPlan } from '../plan/Plan.js';
import { isRequired } from '../compat.js';
import type { Conditions } from './findConditions.js';
import { least, most, rank, type Reach } from './Reach.js';

/** The roles of an account that is given these. */
export function rolesOfAccount(roles: readonly string[]): string[] {
  const own = roles.filter((id) => id !== ANONYMOUS);
  return own.length === 0 ? [ANONYMOUS] : [...new Set([AUTHENTICATED, ...own])];
}

/** What an account with some roles can reach in a schema, going by the gates that guards use. */
export class Survey {
  readonly held: PermissionSet;
  /** How far each type that any field leads to can be reached, before its own rules. */
  readonly #routes = new Map<string, Reach>();

  constructor(
    readonly plan: SchemaPlan,
    policy: Policy,
    roles: readonly string[],
    readonly conditionOf: Conditions,
  ) {
    this.held = policy.permissionsOf(rolesOfAccount(roles));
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
    if (gate?.refusal(this.held)) return 'no';
    return least(...(gate?.checks ?? []).map(({ rule }) => this.check(rule)));
  }

  check(rule: RowRule): Reach {
    if (rule.kind === 'permission')
      return isMet(rule, (name) => this.held.has(name)) ? 'yes' : 'check';
    const predicate = this.conditionOf(rule)?.predicate;
    if (predicate === undefined) return 'check';
    return predicate === true ? 'yes' : predicate === false ? 'no' : 'some rows';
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
    const results = [...plan.results.gates.values()].map((gate) => this.gate(gate));
    const best = results.reduce((a, b) => most(a, b));
    // A condition on the result does not stop the write, so "no" would hide who can make it.
    const stillWrites =
      best === 'no' && plan.root === 'mutation' && !plan.results.refusal(this.held);
    return least(this.#entry(plan), stillWrites ? 'check' : best);
  }

  argument(plan: FieldPlan, name: string): Reach {
    return least(this.field(plan), this.#argumentGate(plan, name));
  }

  inputField(typeName: string, name: string): Reach {
    return least(this.route(typeName), this.gate(this.plan.inputFields.get(`${typeName}.${name}`)));
  }

  #entry(plan: FieldPlan): Reach {
    const gates = [plan.gate, ...this.requiredGates(plan)];
    return least(this.type(plan.parentType.name), ...gates.map((gate) => this.gate(gate)));
  }

  /** The gates of the inputs that no call of the field can leave out. */
  requiredGates({ field, inputs }: FieldPlan): Gate[] {
    const gates = inputs.flatMap(({ name, gate }) =>
      field.args.some((arg) => arg.name === name && isRequired(arg)) ? gate : [],
    );
    const types = new Set(
      inputs.length > 0
        ? field.args.filter(isRequired).map(({ type }) => getNullableType(type))
        : [],
    );
    for (const type of types) {
      if (!isInputObjectType(type)) continue;
      for (const each of Object.values(type.getFields()).filter(isRequired)) {
        const gate = this.plan.inputFields.get(`${type.name}.${each.name}`);
        if (gate) gates.push(gate);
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
