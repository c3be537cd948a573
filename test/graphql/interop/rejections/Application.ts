import { Timeline } from './Timeline.js';

/** What a field gives if some rule on the way to it does not allow the caller. */
export const HIDDEN = 'hidden value';

const LIST_LENGTH = 3;
const inTurn = (choices, id) => choices[id % choices.length];

function allows(rule, id, user) {
  if (!rule) return true;
  if (rule.kind === 'permission') return user?.roles.includes(rule.name) ?? false;
  return inTurn(rule.verdicts, id).answer === 'allow';
}

/** Turns a plan into options for `serve`, and a query. Rows have small numbers for ids. */
export class Application {
  timeline = new Timeline();
  /** The kinds of thing that have happened. */
  seen = new Set();
  /** Invalidating these leaves the cache partly warm. */
  coldTags = [];

  #count = 0;
  #definitions = ['type Query { version: String @public }'];
  #resolvers = {};
  #checks = {};
  #entities = { Written: { load: async (ids) => ids.map((id) => ({ id })), maxAge: 300 } };

  constructor({ operation, accountDelay, roots }, abilities) {
    this.abilities = abilities;
    const type = operation === 'query' ? 'Query' : 'Mutation';
    const fields = roots.map((root) => this.#field(type, root, true));
    this.#definitions.push(
      `${type === 'Query' ? 'extend ' : ''}type ${type} { ${fields.map(({ sdl }) => sdl).join(' ')} }`,
    );
    this.query = `${operation} { ${fields.map(({ selection }) => selection).join(' ')} }`;
    this.options = {
      sdl: this.#definitions.join('\n'),
      resolvers: this.#resolvers,
      checks: this.#checks,
      entities: this.#entities,
      guard: { account: ({ user }) => this.timeline.after(accountDelay, () => user) },
    };
  }

  #name(prefix) {
    return prefix + ++this.#count;
  }

  #directive(rule) {
    if (!rule) return '';
    if (rule.kind === 'permission') return `@permission(all: ["${rule.name}"])`;
    const check = this.#name('check');
    const verdictOn = (id) => inTurn(rule.verdicts, id);
    this.#checks[check] = (input) => {
      const id = rule.kind === 'entity' ? input.entity.id : (input.args.id ?? input.parent.id);
      const { answer, delay } = verdictOn(id);
      return this.timeline.after(delay, () => {
        if (answer !== 'throw') return answer === 'allow';
        this.seen.add('fault');
        throw new Error(`${check} broke`);
      });
    };
    if (rule.kind === 'check') return `@customAccess(check: "${check}")`;

    const entity = this.#name('Entity');
    const load = (ids) =>
      this.timeline.after(verdictOn(ids[0]).delay, () => {
        if (ids.some((id) => verdictOn(id).answer === 'loaderThrows')) {
          this.seen.add('fault');
          throw new Error(`${entity} broke`);
        }
        const found = ids.filter((id) => verdictOn(id).answer !== 'missing');
        for (const id of found)
          if (!verdictOn(id).staysCached) this.coldTags.push(`${entity}:${id}`);
        return found.map((id) => ({ id }));
      });
    this.#entities[entity] = { load, maxAge: 300 };
    return `@customAccess(check: "${check}", entity: "${entity}")`;
  }

  #canField({ shape, can }) {
    const [name, target] = [this.#name('can'), this.#name('target')];
    this.#definitions.push(`extend type Query { ${target}(id: ID!): ID ${this.#directive(can)} }`);
    return {
      sdl: `${name}: ${shape.replace('T', 'Boolean')} @can(field: "Query.${target}")`,
      selection: name,
      properties: () => ({ [name]: true }),
    };
  }

  #field(parentType, plan, isRoot = false) {
    if (plan.can) return this.#canField(plan);
    const name = this.#name('field');
    const named = plan.types
      ? this.#composite(plan)
      : { name: 'String', selection: '', make: ({ isHidden }) => (isHidden ? HIDDEN : 'shown') };
    const valueOn = ({ id, user, isHidden }) => {
      const place = { id, user, isHidden: isHidden || !allows(plan.rule, id, user) };
      return this.#value({ plan, name, named }, plan.shape, inTurn(plan.values, id), place);
    };
    const isProperty = plan.isProperty && !isRoot;
    if (!isProperty) {
      (this.#resolvers[parentType] ??= {})[name] = (parent, _args, { user }) => {
        const value = valueOn(isRoot ? { id: 0, user } : parent.place);
        if (value instanceof Thrown) throw value.error;
        return value;
      };
    }
    const directives = [
      this.#directive(plan.rule) || (isRoot && '@public'),
      plan.omitDenied && plan.shape !== 'T!' && (plan.rule || named.hasRule) && '@omitDenied',
      plan.invalidates && parentType === 'Mutation' && '@invalidates(entity: "Written")',
    ];
    return {
      sdl: `${name}${isRoot ? '(id: ID!)' : ''}: ${plan.shape.replace('T', named.name)} ${directives.filter(Boolean).join(' ')}`,
      selection: `${name}${isRoot ? '(id: 0)' : ''} ${named.selection}`,
      properties: (place) => (isProperty ? { [name]: stored(valueOn(place)) } : {}),
    };
  }

  #value(field, shape, { outcome, delay }, place) {
    return this.timeline.after(delay, () => {
      if (outcome === 'value') {
        return shape.startsWith('[') ? this.#list(field, shape, place) : field.named.make(place);
      }
      this.seen.add(delay && outcome === 'throw' ? 'own rejection' : 'own failure');
      if (outcome === 'null') return null;
      const error = new Error(`${field.name} failed`);
      if (outcome === 'error') return error;
      if (delay) throw error;
      return new Thrown(error);
    });
  }

  #list(field, shape, place) {
    const { items, source } = field.plan;
    const itemShape = shape.slice(1, shape.lastIndexOf(']'));
    const itemAt = (index) => {
      const id = place.id + index;
      const item = this.#value(field, itemShape, inTurn(items, id), { ...place, id });
      if (item instanceof Promise) this.seen.add('pending item');
      return stored(item);
    };
    function* iterate() {
      for (let index = 0; index < LIST_LENGTH; index++) yield itemAt(index);
    }
    async function* stream() {
      yield* iterate();
    }
    if (source === 'asyncIterator' && this.abilities.asyncIterables) return stream();
    return source === 'iterator' ? iterate() : [...iterate()];
  }

  #composite({ kind, types, interfaceRule, typeDelays }) {
    if (kind === 'object') return this.#object(types[0]);
    const name = this.#name('Any');
    const inherited = kind === 'interface' ? { name, rule: interfaceRule } : undefined;
    const members = types.map((type) => this.#object(type, inherited));
    this.#definitions.push(
      inherited
        ? `interface ${name} ${this.#directive(interfaceRule)} { id: ID! }`
        : `union ${name} = ${members.map((member) => member.name).join(' | ')}`,
    );
    this.#resolvers[name] = {
      __resolveType: ({ id, type }) =>
        this.timeline.after(this.abilities.asyncTypes && inTurn(typeDelays, id), () => type),
    };
    return {
      name,
      hasRule: members.some(({ hasRule }) => hasRule),
      selection: `{ ${members.map((member) => `... on ${member.name} ${member.selection}`).join(' ')} }`,
      make: (place) => inTurn(members, place.id).make(place),
    };
  }

  #object(plan, inherited) {
    const name = this.#name('Type');
    const fields = plan.fields.map((field) => this.#field(name, field));
    const head = `type ${name} ${inherited ? `implements ${inherited.name} ` : ''}${this.#directive(plan.rule)}`;
    this.#definitions.push(`${head} { id: ID! ${fields.map(({ sdl }) => sdl).join(' ')} }`);
    const rules = [plan.rule, inherited?.rule].filter(Boolean);
    return {
      name,
      hasRule: rules.length > 0,
      selection: `{ ${fields.map(({ selection }) => selection).join(' ')} }`,
      make({ id, user, isHidden }) {
        const place = {
          id,
          user,
          isHidden: isHidden || !rules.every((rule) => allows(rule, id, user)),
        };
        return Object.assign(
          { id, type: name, place },
          ...fields.map((each) => each.properties(place)),
        );
      },
    };
  }
}

/** A resolver throws this. A property or an item, which cannot throw, holds the error. */
class Thrown {
  constructor(error) {
    this.error = error;
  }
}

const stored = (value) => (value instanceof Thrown ? value.error : value);
