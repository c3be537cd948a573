import type { FieldNode, GraphQLResolveInfo } from 'graphql';
import { type Caller, readCaller } from '../../engine/Caller.js';
import { Decider, type OperationRecord } from '../../engine/Decider.js';
import type { AccountOption, Engine } from '../../engine/Engine.js';
import type { RowsBefore } from '../../engine/RowsBefore.js';
import {
  type Cacheability,
  type Dependency,
  mergeCacheability,
  mergeDependencies,
  PER_PERMISSIONS,
  PERMANENT,
} from '../../result/cacheability.js';
import { andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate, isObject } from '../../support/values.js';
import { holdPromises } from '../interop/holdPromises.js';

type Account = AccountOption<unknown>;

/** One `account` function's answer. A promise gives way to its value once it has one. */
interface AccountRead {
  readonly account: Account;
  decider: MaybePromise<Decider>;
}

/** The nodes of edges, as their resolver gave them for one selection. */
interface ResolvedNodes {
  readonly selected: readonly FieldNode[];
  readonly byEdge: Map<unknown, unknown>;
}

/** What the guards of one running GraphQL operation, or of one subscription event, share. */
export class Operation implements OperationRecord {
  readonly dependencies: Dependency[] = [];
  /** What its resolvers gave, for when an error has the executor skip a part. */
  readonly handedOver: { value: unknown; info: GraphQLResolveInfo }[] = [];
  hasWritten = false;
  usesPermissions = false;
  /** Set for the operation that opened a subscription, whose source may go on asking for days. */
  isOpenEnded = false;
  questionsAsked = 0;
  waitedFields: Set<object> | undefined = undefined;
  /** The nodes that `@omitDenied` has resolved since the last write, by their first selection. */
  edgeNodes: Map<unknown, ResolvedNodes> | undefined = undefined;
  /** Set from the end of one write to the end of the next. */
  rowsBefore: RowsBefore | undefined = undefined;
  /** What `stamp` was at first. */
  readonly firstStamp: number;
  /** How many of the dependencies are from before the last write. */
  #merged = 0;
  // Schemas that were guarded apart and then merged each have an `account` function of their own.
  #readings: AccountRead[] = [];
  #openWrites = 0;
  #forThisMoment: Map<Account, MaybePromise<Decider>> | undefined;
  #notes: Map<unknown, Map<unknown, unknown>> | undefined;

  constructor(
    private readonly engine: Engine,
    readonly context: unknown,
    public stamp: number,
    readonly contextStamp: number,
  ) {
    this.firstStamp = stamp;
  }

  /** Call it before an error in a non-null place: the fields and rows after that are never reached. */
  holdHandedOver(): void {
    for (const { value, info } of this.handedOver.splice(0)) void holdPromises(value, info);
  }

  /** Reads the account, if that has not been done since the last write. Never throws or rejects. */
  deciderFor(account: Account): MaybePromise<Decider> {
    const first = this.#readings[0];
    return first?.account === account ? first.decider : this.#read(account);
  }

  /**
   * The decider for a resolver's own loads and questions. While a mutation's resolver runs, any row
   * may have changed since its last `await`. For a subscription's source, so may the account. Then
   * only calls that are made together share a decider.
   */
  deciderForResolver(account: Account): MaybePromise<Decider> {
    if (this.#openWrites === 0 && !this.isOpenEnded) return this.deciderFor(account);
    if (!this.#forThisMoment) queueMicrotask(() => (this.#forThisMoment = undefined));
    const { engine, context, contextStamp } = this;
    return getOrCreate(
      (this.#forThisMoment ??= new Map<Account, MaybePromise<Decider>>()),
      account,
      () =>
        this.isOpenEnded
          ? new Operation(engine, context, engine.log.stamp, contextStamp).deciderFor(account)
          : andThen(this.deciderFor(account), ({ caller }) => new Decider(caller, this)),
    );
  }

  /** The callers that have been read. One that is still being read is undefined. */
  get callers(): (Caller | undefined)[] {
    return this.#readings.map(({ decider }) => (isPromise(decider) ? undefined : decider.caller));
  }

  beginWrite(): void {
    this.hasWritten = true;
    this.#openWrites++;
    markAsWritten(this.context).open++;
  }

  /** A write may have changed the account, the policy and any row, so all are read again. */
  endWrite(rowsBefore: RowsBefore | undefined): void {
    this.#openWrites--;
    markAsWritten(this.context).open--;
    this.forget();
    this.rowsBefore = rowsBefore;
  }

  get cacheability(): Cacheability {
    const results = this.dependencies.map(({ cacheability }) => cacheability);
    const ofClaims = { ...PERMANENT, cacheContexts: this.engine.claims.cacheContexts };
    return mergeCacheability(
      this.usesPermissions ? [PER_PERMISSIONS, ofClaims, ...results] : results,
    );
  }

  /** A map that lasts as long as the operation. `owner` keeps it apart from the others. */
  notes<Key, Value>(owner: unknown): Map<Key, Value> {
    return getOrCreate((this.#notes ??= new Map()), owner, newMap) as Map<Key, Value>;
  }

  /** Drops the account and the rows. Whatever needs them later reads them again. */
  forget(): void {
    this.#readings = [];
    this.edgeNodes = undefined;
    // A run holds on to its caller, who may have thousands of memberships.
    const { dependencies } = this;
    this.#merged = dependencies.push(mergeDependencies(dependencies.splice(this.#merged)));
  }

  #read(account: Account): MaybePromise<Decider> {
    for (const reading of this.#readings) if (reading.account === account) return reading.decider;
    const caller = readCaller(this.engine, account, this.context);
    const reading: AccountRead = {
      account,
      decider: isPromise(caller)
        ? caller.then((read) => (reading.decider = new Decider(read, this)))
        : new Decider(caller, this),
    };
    this.#readings.push(reading);
    return reading.decider;
  }
}

const newMap = (): Map<unknown, unknown> => new Map();

/** Says that a context has been used for a write, and so may hold a transaction. */
export interface WriteMark {
  /** How many mutations' resolvers are running with it. */
  open: number;
}

const MARK = Symbol('fieldgate.hasWritten');
const ofSealed = new WeakMap<object, WriteMark>();

export function writeMarkOf(context: unknown): WriteMark | undefined {
  if (!isObject(context)) return undefined;
  return (context as { [MARK]?: WriteMark })[MARK] ?? ofSealed.get(context);
}

/**
 * The mark is a property, so that `{ ...context, db: transaction }` has it too. An operation that a
 * resolver starts with such a copy sees writes that may yet be rolled back.
 */
function markAsWritten(context: unknown): WriteMark {
  const mark = writeMarkOf(context) ?? { open: 0 };
  if (!isObject(context)) return mark;
  if (!Reflect.set(context, MARK, mark)) ofSealed.set(context, mark);
  return mark;
}
