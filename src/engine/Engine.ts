import { type InvalidationChannel, InvalidationLog } from '../cache/InvalidationLog.js';
import { SharedCache } from '../cache/SharedCache.js';
import { readShapes } from '../condition/readShapes.js';
import type { Shape, Shapes } from '../condition/Shape.js';
import type { CredentialsInUse, User } from '../policy/Account.js';
import { NamedClaims, type PermissionSet } from '../policy/PermissionSet.js';
import type { Policy } from '../policy/Policy.js';
import { formatProblem, type Notice } from '../policy/problems.js';
import { assertNames, distinct } from '../result/cacheability.js';
import type { CheckNode } from '../rules/RuleTree.js';
import { didYouMean } from '../support/didYouMean.js';
import { type Logger, wrapLogger } from '../support/Logger.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { detach, quote } from '../support/values.js';
import type { Asking } from './Access.js';
import type { CacheContexts } from './ContextValues.js';
import type { CacheOptions, Check, EngineOptions, WhereCheck } from './options.js';
import type { LivePolicy } from './roles/LivePolicy.js';
import { Entity, spellingOfTags } from './rows/Entity.js';
import { bindCheck, type BoundCheck } from './runs/BoundCheck.js';

export type AccountOption<Context> = (context: Context) => MaybePromise<User | null | undefined>;

const MAX_WARNINGS = 1000;

/** What all operations share. */
export class Engine implements CredentialsInUse {
  readonly log: InvalidationLog;
  readonly logger: Logger;
  readonly cache: SharedCache | undefined;
  readonly cacheOptions: CacheOptions;
  readonly channel: InvalidationChannel | undefined;
  readonly checks: ReadonlyMap<string, Check | WhereCheck>;
  readonly entities: ReadonlyMap<string, Entity>;
  readonly shapes: Shapes;
  readonly contexts: CacheContexts;
  readonly hasGroups: boolean;
  readonly allowsExtraPermissions: boolean;
  /** Those of every schema that has been guarded. */
  readonly claims = new NamedClaims();
  /** Set once a schema is guarded. */
  asking: Asking | undefined;

  readonly #bound = new Map<string, BoundCheck>();
  readonly #warned = new Set<string>();
  readonly #schemaNotices = new Map<string, Notice>();

  constructor(
    readonly live: LivePolicy,
    options: EngineOptions,
  ) {
    this.logger = wrapLogger(options.logger ?? console);
    this.cacheOptions = typeof options.cache === 'object' ? { ...options.cache } : {};
    this.checks = new Map(Object.entries(options.checks ?? {}));
    this.contexts = new Map(Object.entries(options.cacheContexts ?? {}));
    this.shapes = readShapes(options.entities ?? {});
    this.hasGroups = [...this.shapes.values()].some(({ group }) => group);
    this.allowsExtraPermissions = options.allowExtraPermissions ?? false;
    this.entities = new Map(
      Object.entries(options.entities ?? {}).map(([name, type]) => [
        name,
        new Entity(this.shapes.get(name) as Shape, type, this.logger),
      ]),
    );
    const { max = 100_000, replicaLag } = this.cacheOptions;
    this.log = new InvalidationLog({ replicaLag, spell: spellingOfTags(this.entities.values()) });
    this.cache = options.cache === false ? undefined : new SharedCache(this.log, max);
    live.onChange = () => this.cache?.clear();
    this.channel = options.invalidation?.open(this.log, this.logger);
  }

  get policy(): Policy {
    return this.live.policy;
  }

  get notices(): Notice[] {
    return [...this.live.notices, ...this.#schemaNotices.values()];
  }

  /** Logs each once, however often its schema is guarded. */
  addSchemaNotice(notice: Notice): void {
    const text = `${formatProblem(notice)} [${notice.code}]`;
    if (this.#schemaNotices.has(text) || this.#schemaNotices.size >= MAX_WARNINGS) return;
    if (this.live.notices.some((each) => formatProblem(each) === formatProblem(notice))) return;
    this.#schemaNotices.set(text, notice);
    this.logger.warn(text);
  }

  entity(name: string): Entity {
    const entity = this.entities.get(name);
    if (entity) return entity;
    const hint = didYouMean(String(name), this.entities.keys());
    throw new TypeError(`Unknown entity ${quote(String(name))}.${hint}`);
  }

  /** What a node of a rule stands for. Nodes with one key share it, and so its decisions. */
  bind(node: CheckNode): BoundCheck {
    let bound = this.#bound.get(node.key);
    if (!bound) this.#bound.set(node.key, (bound = bindCheck(node, this)));
    return bound;
  }

  /** For names that come from the application's code, where an unknown one is a slip. */
  hasPermission(policy: Policy, held: PermissionSet, given: string): boolean {
    if (typeof given !== 'string') throw new TypeError(`hasPermission takes a permission's name.`);
    if (policy.knows(given)) return held.has(given);
    const name = given.normalize();
    if (!policy.knows(name)) {
      const warning = `Asked for the unknown permission ${quote(name)}.`;
      this.warnOnce(warning, () => warning + didYouMean(name.slice(0, 200), policy.knownNames()));
    }
    return held.has(name);
  }

  async invalidate(tags: readonly string[]): Promise<void> {
    assertNames(tags, 'invalidate');
    if (tags.length === 0) return;
    this.log.record(tags);
    // A process of an earlier release knows a tag only as it is spelt.
    await this.channel?.publish(distinct([...tags, ...tags.map(this.log.spell)]));
  }

  async close(): Promise<void> {
    await Promise.all([this.channel?.close(), this.live.close()]);
  }

  /** For what every request would repeat. `topic` tells one warning from another. */
  warnOnce(topic: string, describe: () => string = () => topic): void {
    if (this.#warned.has(topic) || this.#warned.size >= MAX_WARNINGS) return;
    this.#warned.add(detach(topic));
    this.logger.warn(describe());
  }
}
