import { type GraphQLResolveInfo, type GraphQLSchema, isSchema } from 'graphql';
import { toId } from '../../condition/readValue.js';
import type {
  Asking,
  Scope,
  ScopeForOptions,
  ScopeInfo,
  WhoCanOptions,
} from '../../engine/Access.js';
import { readCaller } from '../../engine/Caller.js';
import type { Engine } from '../../engine/Engine.js';
import type { User } from '../../policy/Account.js';
import { AN_OBJECT, assertOptions, type OptionRule } from '../../support/assertOptions.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { isIterable, isObject } from '../../support/values.js';
import { Guard } from '../guard/Guard.js';
import { findScope } from './findScope.js';
import { type GuardedSchema, GuardedSchemas } from './GuardedSchemas.js';
import { prepareStrictly } from './prepareStrictly.js';
import { scopeFor } from './scopeFor.js';
import { guardAt } from './scopeMethods.js';
import { whoCan } from './whoCan.js';

const SCOPE_FOR: Record<keyof ScopeForOptions, OptionRule> = {
  schema: ['a GraphQLSchema', isSchema],
  context: ['anything but a promise', (value) => !isPromise(value)],
};

const WHO_CAN: Record<keyof WhoCanOptions, OptionRule> = {
  ...SCOPE_FOR,
  args: AN_OBJECT,
  id: ['an id or a row', (value) => isObject(value) || toId(value) !== undefined],
};

/** What `access` answers about the schemas that it guards. */
export class SchemaAsking implements Asking {
  readonly served: GuardedSchemas;
  /** A tester's guards count only where no other does, so that a test does not change what the code under it asks. */
  readonly tested: GuardedSchemas;

  private constructor(private readonly engine: Engine) {
    this.served = new GuardedSchemas(engine);
    this.tested = new GuardedSchemas(engine);
  }

  static of(engine: Engine): SchemaAsking {
    return (engine.asking ??= new SchemaAsking(engine)) as SchemaAsking;
  }

  scope(context: unknown, info: ScopeInfo | undefined): MaybePromise<Scope> {
    return findScope(this.engine, context, info as GraphQLResolveInfo | undefined);
  }

  async scopeFor(user: User | null | undefined, options: ScopeForOptions = {}): Promise<Scope> {
    assertOptions('scopeFor', options, SCOPE_FOR);
    const scope = scopeFor(this.#find('scopeFor', options.schema), user, options.context);
    // `account.hasPermission` cannot wait to hear what another process has changed in a shared store.
    const { fault } = await readCaller(this.engine, () => null, options.context);
    if (fault) throw fault;
    return scope;
  }

  async whoCan<Each extends User | null | undefined>(
    users: Iterable<Each>,
    coordinate: string,
    options: WhoCanOptions = {},
  ): Promise<Each[]> {
    assertOptions('whoCan', options, WHO_CAN);
    if (!isIterable(users))
      throw new TypeError(
        `whoCan takes a list of users.${isPromise(users) ? ' Is an await missing?' : ''}`,
      );
    const { args, id, context } = options;
    const { guard, schema } = this.#find('whoCan', options.schema);
    const prepared = prepareStrictly('whoCan', guardAt(coordinate, guard, schema), {
      coordinate,
      args,
      id,
    });
    return whoCan(prepared, [...users], context);
  }

  #find(where: string, given: object | undefined): GuardedSchema {
    const schema = given as GraphQLSchema | undefined;
    const served = this.served.find(where, schema);
    if (served) return served;
    // It may have been copied or merged since it was guarded.
    const guard = schema && Guard.of(this.engine, schema);
    const found = schema && guard ? { guard, schema } : this.tested.find(where, schema);
    if (found) return found;
    throw new TypeError(
      `${where}: this access does not guard that schema. Pass the one that you gave to protectSchema() or Yoga, or leave "schema" out if there is only one.`,
    );
  }
}
