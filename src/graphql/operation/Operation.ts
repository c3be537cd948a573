import type { Decision } from '../../cache/Decision.js';
import type { Caller } from '../../engine/caller/Caller.js';
import { readCaller } from '../../engine/caller/readCaller.js';
import { Decider, type OperationRecord } from '../../engine/decisions/Decider.js';
import type { RowsBefore } from '../../engine/decisions/RowsBefore.js';
import type { AccountOption, Engine } from '../../engine/Engine.js';
import {
  type Cacheability,
  mergeCacheability,
  PER_PERMISSIONS,
  PERMANENT,
} from '../../result/cacheability.js';
import { andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import { HandedOver } from '../promises/holdPromises.js';
import { ReportedDenials } from './ReportedDenials.js';
import { markAsWritten } from './writeMark.js';

type Account = AccountOption<unknown>;

/** One `account` function's answer. A promise gives way to its value once it has one. */
interface Reading {
  readonly account: Account;
  decider: MaybePromise<Decider>;
}

/** What the guards of one running GraphQL operation, or of one subscription event, share. */
export class Operation implements OperationRecord {
  readonly decisions: Decision[] = [];
  readonly denials = new ReportedDenials();
  readonly handedOver = new HandedOver();
  hasWritten = false;
  usesPermissions = false;
  questionsAsked = 0;
  waitedFields: Set<object> | undefined = undefined;
  /** The nodes that `@omitDenied` has resolved since the last write, by field and then by edge. */
  edgeNodes: Map<unknown, Map<unknown, unknown>> | undefined = undefined;
  /** Set from the end of one write to the end of the next. */
  rowsBefore: RowsBefore | undefined = undefined;

  // Schemas that were guarded apart and then merged each have an `account` function of their own.
  #readings: Reading[] = [];
  #openWrites = 0;
  #duringWrite: Map<Decider, Decider> | undefined;
  #notes: Map<unknown, Map<unknown, unknown>> | undefined;

  constructor(
    private readonly engine: Engine,
    readonly context: unknown,
    public stamp: number,
    readonly contextStamp: number,
  ) {}

  /** Reads the account, if that has not been done since the last write. Never throws or rejects. */
  decider(account: Account): MaybePromise<Decider> {
    const first = this.#readings[0];
    return first?.account === account ? first.decider : this.#read(account);
  }

  /**
   * The decider for a resolver's own loads and questions. While a mutation's resolver runs, any row
   * may have changed since its last `await`, so only calls that are made together share rows.
   */
  deciderForResolver(account: Account): MaybePromise<Decider> {
    return andThen(this.decider(account), (decider) => {
      if (this.#openWrites === 0) return decider;
      if (!this.#duringWrite) queueMicrotask(() => (this.#duringWrite = undefined));
      const afresh = (): Decider => new Decider(decider.caller, this);
      return getOrCreate((this.#duringWrite ??= new Map<Decider, Decider>()), decider, afresh);
    });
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
    this.#readings = [];
    this.edgeNodes = undefined;
    this.rowsBefore = rowsBefore;
  }

  get cacheability(): Cacheability {
    const results = this.decisions.map((decision) => decision.toResult());
    const ofClaims = { ...PERMANENT, cacheContexts: this.engine.claims.cacheContexts };
    return mergeCacheability(
      this.usesPermissions ? [PER_PERMISSIONS, ofClaims, ...results] : results,
    );
  }

  /** A map that lasts as long as the operation. `owner` keeps it apart from the others. */
  notes<Key, Value>(owner: unknown): Map<Key, Value> {
    return getOrCreate((this.#notes ??= new Map()), owner, newMap) as Map<Key, Value>;
  }

  #read(account: Account): MaybePromise<Decider> {
    for (const reading of this.#readings) if (reading.account === account) return reading.decider;
    const caller = readCaller(this.engine, account, this.context);
    const reading: Reading = {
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
