import { DecisionCache } from '../cache/DecisionCache.js';
import type { InvalidationChannel } from '../cache/Invalidation.js';
import { InvalidationLog } from '../cache/InvalidationLog.js';
import { readShapes } from '../condition/readShapes.js';
import type { Shape, Shapes } from '../condition/Shape.js';
import type { User } from '../policy/Account.js';
import { NamedClaims } from '../policy/claims.js';
import type { CredentialsInUse } from '../policy/Credentials.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import type { Policy } from '../policy/Policy.js';
import { formatProblem, type Notice } from '../policy/problems.js';
import type { RowRule } from '../policy/Rule.js';
import { assertNames } from '../result/assertNames.js';
import { detach } from '../support/detach.js';
import { didYouMean } from '../support/didYouMean.js';
import { type Logger, wrapLogger } from '../support/Logger.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { getOrCreate, quote } from '../support/values.js';
import { bindFacts } from './conditions/bindFacts.js';
import { bindPermissions } from './conditions/bindPermissions.js';
import { bindWhere } from './conditions/bindWhere.js';
import { bindFinder } from './runs/bindFinder.js';
import { programOf } from './runs/programOf.js';
import { BoundCheck } from './runs/BoundCheck.js';
import type { CacheContexts } from './caller/ContextValues.js';
import { Entity } from './rows/Entity.js';
import type { LivePolicy } from './roles/LivePolicy.js';
import type { EngineOptions, CacheOptions, Check, WhereCheck } from './options.js';
import type { Scope, ScopeInfo } from './Access.js';

export type AccountOption<Context> = (context: Context) => MaybePromise<User | null | undefined>;

const MAX_WARNINGS = 1000;

/** What all operations share. */
export class Engine implements CredentialsInUse {
  readonly log = new InvalidationLog();
  readonly logger: Logger;
  readonly cache: DecisionCache | undefined;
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
  /** Set by the layer that knows what an `info` is. */
  findScope: ((context: unknown, info: ScopeInfo) => MaybePromise<Scope>) | undefined;

  readonly #bound = new Map<string, BoundCheck>();
  readonly #facts = new Map<Entity, BoundCheck>();
  readonly #warned = new Set<string>();
  readonly #schemaNotices = new Map<string, Notice>();

  constructor(
    readonly live: LivePolicy,
    options: EngineOptions,
  ) {
    this.logger = wrapLogger(options.logger ?? console);
    this.cacheOptions = typeof options.cache === 'object' ? { ...options.cache } : {};
    const { max = 100_000 } = this.cacheOptions;
    this.cache = options.cache === false ? undefined : new DecisionCache(this.log, max);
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

  /** Rules that ask the same of one entity type share a bound check, and so its decisions. */
  bind(rule: RowRule): BoundCheck {
    const asked = rule.kind === 'check' ? [rule.check, rule.params] : [rule.all, rule.any];
    return getOrCreate(this.#bound, JSON.stringify([asked, rule.entity]), () => {
      const type = rule.entity === undefined ? undefined : this.entity(rule.entity);
      const check = rule.kind === 'check' ? this.checks.get(rule.check) : undefined;
      if (rule.kind === 'check' && typeof check === 'function') {
        return new BoundCheck(rule.check, programOf(check, rule.params), type);
      }
      if (!type) throw new TypeError(`The rule on ${rule.coordinate} needs an entity.`);
      const where =
        rule.kind === 'check'
          ? bindWhere(rule, check as WhereCheck, type, this.shapes)
          : bindPermissions(rule, type);
      return new BoundCheck(where.name, where.program, type, where);
    });
  }

  /** The check whose runs give the ids that one of an entity's `idFrom` functions finds. */
  finderOf(entity: string, name: string): BoundCheck {
    const key = JSON.stringify(['idFrom', entity, name]);
    return getOrCreate(this.#bound, key, () => bindFinder(this.entity(entity), name));
  }

  /** The check that reads the declared properties of an entity's rows. */
  factsOf(entity: Entity): BoundCheck {
    let check = this.#facts.get(entity);
    if (!check) this.#facts.set(entity, (check = bindFacts(entity)));
    return check;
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
    await this.channel?.publish(tags);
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
