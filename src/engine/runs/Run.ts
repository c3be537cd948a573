import { toId } from '../../condition/readValue.js';
import type { Account, Identity } from '../../policy/Account.js';
import type { Params } from '../../policy/Rule.js';
import {
  type Cacheability,
  type Dependency,
  mergeCacheability,
  NONE,
  PER_PERMISSIONS,
  PERMANENT,
} from '../../result/cacheability.js';
import { loadedRows } from '../../result/loadedRows.js';
import type { Decision } from '../../rules/Verdict.js';
import { type MaybePromise, mayGoUnawaited } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import type { Caller } from '../Caller.js';
import { failureOf, MissingInput } from '../faults.js';
import type { Entity } from '../rows/Entity.js';
import type { RowLoader, Stamps } from '../rows/RowLoader.js';
import { recordingView, ViewSource } from './recordingView.js';

/** What a run reads from. */
export interface RunHost {
  readonly caller: Caller;
  rowsOf(entity: Entity): RowLoader;
  readonly record: Stamps & {
    /** Set if no check may read the context. It says why, to follow "it reads the context, and". */
    readonly contextWithheld?: string | undefined;
  };
  holds(name: string, type: string, id: unknown): MaybePromise<Decision>;
  reportFault(message: string, cause: unknown): Error;
}

/** A row, or a decision about rows, and the log's position before it was read. */
type Read = Cacheability & { readonly stamp: number };

/** A permission's name, with a row if it was asked for on one. */
export type Asked = string | readonly [name: string, type: string, id: unknown];

const MAX_ASKED = 12;

/** One call of an application's check or `where`. It answers what that reads, and records it. */
export abstract class Run extends ViewSource implements Dependency {
  fault: Error | undefined = undefined;
  /** The log's position before the oldest of its data was read. */
  stamp: number;
  /** The permissions that it asked for, as far as `why` would list them. */
  asked: Asked[] | undefined = undefined;
  /** The log's position when it began. */
  readonly #askedAt: number;
  /** Whether it read something that no tag or cache context stands for. */
  protected isUncacheable = false;
  /** A load that is still open has no tags yet. */
  protected openLoads = 0;
  #contexts = NONE;
  // Not in one list: V8 learns to make such lists in the old heap, where they keep their rows alive.
  protected firstRow: Read | undefined = undefined;
  #moreRows: Read[] | undefined = undefined;

  constructor(protected readonly host: RunHost) {
    super();
    this.stamp = host.record.stamp;
    this.#askedAt = host.caller.engine.log.position;
  }

  abstract readonly bound: { readonly name: string; readonly params: Params };
  abstract get cacheability(): Cacheability;

  get expiresAt(): number {
    return this.host.caller.readAt + this.cacheability.maxAge * 1000;
  }

  /** Whether nothing that it read has been invalidated since it began. */
  get isCurrent(): boolean {
    const { log } = this.host.caller.engine;
    return (
      this.#askedAt === log.position || log.isCurrent(this.cacheability.cacheTags, this.#askedAt)
    );
  }

  readContext(): unknown {
    const { caller, record } = this.host;
    this.isUncacheable = true;
    if (record.contextWithheld === undefined) return caller.context;
    const message = `The check ${quote(this.bound.name)} reads the context, and ${record.contextWithheld}`;
    throw (this.fault ??= this.host.reportFault(message, new TypeError(message)));
  }

  readIdentity(context: 'user' | 'user.roles'): Identity {
    this.varyBy(context);
    return this.host.caller.identity;
  }

  hasPermission(name: string): boolean {
    this.varyBy('user.permissions');
    this.noteAsked(name);
    return this.host.caller.hasPermission(name);
  }

  vary(name: string): unknown {
    try {
      const values = this.host.caller.contextValues;
      const value = values.value(name);
      // Fixes the key before the check can see the value, for `areUnchanged` to compare with.
      values.key(name);
      this.varyBy(name);
      return value;
    } catch (error) {
      throw this.noteFault(error);
    }
  }

  load(type: string, givenId: unknown): Promise<object | null> {
    return this.whileOpen(async () => {
      const entity = this.host.caller.engine.entity(type);
      const id = toId(givenId);
      const loaded = await (id === undefined ? undefined : this.host.rowsOf(entity).load(id));
      if (!loaded) return null;
      this.dependOn(loaded);
      return loadedRows.register(loaded);
    });
  }

  protected noteAsked(asked: Asked): void {
    if (!this.asked) this.asked = [asked];
    else if (this.asked.length < MAX_ASKED && !this.asked.includes(asked)) this.asked.push(asked);
  }

  protected whileOpen<T>(read: () => Promise<T>): Promise<T> {
    const watch = async (): Promise<T> => {
      this.openLoads++;
      try {
        return await read();
      } catch (error) {
        throw this.noteFault(error);
      } finally {
        this.openLoads--;
      }
    };
    // A check may start two loads and await only the first.
    return mayGoUnawaited(watch());
  }

  /** Holds even if the check catches the error: it would be deciding without the data. */
  protected noteFault(error: unknown): unknown {
    this.fault ??=
      error instanceof MissingInput
        ? error
        : this.host.reportFault(failureOf(this.bound.name), error);
    return error;
  }

  protected dependOn(read: Read): void {
    if (this.firstRow) (this.#moreRows ??= []).push(read);
    else this.firstRow = read;
    this.stamp = Math.min(this.stamp, read.stamp);
    // Asked now as well as at the end, since a resolver may change a row and then change it back.
    if (read.maxAge === 0) this.isUncacheable = true;
  }

  protected varyBy(name: string): void {
    const contexts = this.#contexts;
    if (contexts === NONE) this.#contexts = listOf(name);
    else if (!contexts.includes(name)) this.#contexts = [...contexts, name];
  }

  /** What was read, together with what the check declared. */
  protected mergeWith(declared: Cacheability, maxAge: number): Cacheability {
    const { cacheTags, cacheContexts, maxAge: ofRow } = this.firstRow ?? PERMANENT;
    const read = {
      cacheTags,
      cacheContexts: this.#contexts,
      maxAge: this.fault || this.isUncacheable ? 0 : Math.min(maxAge, ofRow, declared.maxAge),
    };
    // As a rule the entity gives all the tags, and the account all the contexts.
    const others = cacheContexts.length + declared.cacheTags.length + declared.cacheContexts.length;
    if (others === 0 && !this.#moreRows) return read;
    return mergeCacheability([this.firstRow ?? read, ...(this.#moreRows ?? []), read, declared]);
  }
}

const USER = Object.freeze(['user']);

/** The two that nearly every check reads need no list of their own. */
function listOf(name: string): readonly string[] {
  if (name === 'user.permissions') return PER_PERMISSIONS.cacheContexts;
  return name === 'user' ? USER : [name];
}

export const accountOf = recordingView<Run, Account>(
  ['id', 'roles', 'attributes', 'isAnonymous', 'hasPermission'],
  (run, key) => {
    switch (key) {
      case 'hasPermission':
        return run.hasPermission.bind(run);
      case 'id':
        return run.readIdentity('user').id;
      case 'roles':
      case 'isAnonymous':
        return run.readIdentity('user.roles')[key];
      case 'attributes':
        return run.vary('user.attributes');
    }
  },
);

/** The part of its input that a check and a `where` both have. */
export function readInput(run: Run, key: PropertyKey): unknown {
  switch (key) {
    case 'account':
      return accountOf(run);
    case 'params':
      return run.bound.params;
    case 'load':
      return run.load.bind(run);
    case 'vary':
      return run.vary.bind(run);
    case 'context':
      return run.readContext();
  }
}
