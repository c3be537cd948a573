import type { FieldNode, GraphQLResolveInfo } from 'graphql';
import type { Decision } from '../../cache/Decision.js';
import type { AccountOption, Engine } from '../../engine/Engine.js';
import type { Operation } from '../../engine/Operation.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import {
  type Cacheability,
  mergeCacheability,
  PER_PERMISSIONS,
} from '../../result/cacheability.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';

type Path = GraphQLResolveInfo['path'];

/** Rows as they were before a mutation, by tag. */
export type RowsBefore = ReadonlyMap<string, object>;

/** What the guards of one running operation, or one subscription event, share. */
export class Execution {
  /** The caller's permissions, once a guard has consulted them. All that the fast path reads. */
  permissions: PermissionSet | undefined = undefined;
  rowsBefore: RowsBefore | undefined = undefined;
  questionsAsked = 0;
  /** Whether a guard has had to wait, so that a part of the response may be pending. */
  hasWaited = false;
  waitedFields: Set<object> | undefined = undefined;
  readonly decisions: Decision[] = [];

  #operation: MaybePromise<Operation> | undefined;
  #followsWrite = false;
  #usedPermissions = false;
  #reported: Map<FieldNode | undefined, Path[]> | undefined;
  #nodes: Map<unknown, Map<unknown, unknown>> | undefined;
  #pins: Map<unknown, Map<unknown, unknown>> | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly account: AccountOption<unknown>,
    readonly context: unknown,
    readonly stamp: number = engine.log.position,
    private readonly contextStamp: number = stamp,
  ) {}

  /** Never throws or rejects. */
  operation(): MaybePromise<Operation> {
    if (this.#operation) return this.#operation;
    const { context, stamp, contextStamp, decisions } = this;
    const followsWrite = this.#followsWrite;
    const begun = this.engine.begin(this.account, {
      context,
      stamp,
      contextStamp,
      decisions,
      followsWrite,
    });
    if (isPromise(begun)) {
      void begun.then((operation) => {
        if (this.#operation === begun) this.#operation = operation;
      });
    }
    return (this.#operation = begun);
  }

  /** Consults the caller's permissions, if that takes no waiting and they can be trusted. */
  consultPermissions(): PermissionSet | undefined {
    const operation = this.operation();
    if (!isPromise(operation)) this.notePermissionsUsed(operation);
    return this.permissions;
  }

  notePermissionsUsed(operation: Operation): void {
    this.#usedPermissions = true;
    if (operation === this.#operation && !operation.fault) this.permissions = operation.permissions;
  }

  /** A write may have changed the account, the policy and any row. */
  forget(rowsBefore: RowsBefore | undefined): void {
    this.#operation = this.permissions = undefined;
    this.#nodes = undefined;
    this.#followsWrite = true;
    this.rowsBefore = rowsBefore;
  }

  get cacheability(): Cacheability {
    const results = this.decisions.map((decision) => decision.toResult());
    return mergeCacheability(this.#usedPermissions ? [PER_PERMISSIONS, ...results] : results);
  }

  /**
   * The error, as the value of a non-null position.
   *
   * When an item of a non-null list fails at once, executors abandon the earlier items that are still
   * pending, and if one of those then fails too, the unhandled rejection ends the process. A cached
   * denial after an uncached one would do just that, so once a guard has waited, errors wait too.
   */
  inTurn(error: Error): MaybePromise<Error> {
    return this.hasWaited ? Promise.resolve(error) : error;
  }

  /** Whether this selected field has had its error, for this row or another. */
  wasReported({ fieldNodes, path }: GraphQLResolveInfo): boolean {
    const paths = this.#reported?.get(fieldNodes[0]);
    if (paths) for (const earlier of paths) if (isSameSelection(earlier, path)) return true;
    return false;
  }

  noteReported({ fieldNodes, path }: GraphQLResolveInfo): void {
    getOrCreate((this.#reported ??= new Map()), fieldNodes[0], () => []).push(path);
  }

  /** The nodes that `@omitDenied` has resolved, by edge. */
  nodes(field: unknown): Map<unknown, unknown> {
    return getOrCreate((this.#nodes ??= new Map()), field, () => new Map());
  }

  /** Answers that a guard has judged by, and that the executor must then be given too. */
  pins(kind: unknown): Map<unknown, unknown> {
    return getOrCreate((this.#pins ??= new Map()), kind, () => new Map());
  }
}

function isSameSelection(a: Path | undefined, b: Path | undefined): boolean {
  for (; a && b; a = a.prev, b = b.prev) {
    if (a === b) return true;
    if (a.key !== b.key && (typeof a.key === 'string' || typeof b.key === 'string')) return false;
  }
  return a === b;
}
