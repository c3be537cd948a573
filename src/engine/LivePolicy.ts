import { type Config, loadConfig } from '../config/loadConfig.js';
import { mergeRoles } from '../policy/mergeRoles.js';
import {
  ADMINISTER_PERMISSIONS,
  DEPENDENCY_KINDS,
  type DependencyKind,
  dependsOn,
} from '../policy/Permission.js';
import { Policy } from '../policy/Policy.js';
import { type Problem, Problems } from '../policy/problems.js';
import { type Rule, ruleKey } from '../policy/Rule.js';
import { validatePermissionNames } from '../policy/validatePermissionNames.js';
import type { EngineOptions } from './options.js';

export interface Removed {
  readonly permissions: string[];
  /** The ids of the roles that held any of them. */
  readonly roles: string[];
}

/** The current policy, and the changes that replace it, one at a time. */
export class LivePolicy {
  /** Called in the same step as each swap. */
  onChange: () => void = () => undefined;
  #policy: Policy;
  #queue: Promise<unknown> = Promise.resolve();
  readonly #rulesInUse = new Set<WeakRef<readonly Rule[]>>();

  private constructor(
    readonly options: EngineOptions,
    private config: Config,
    public problems: readonly Problem[],
  ) {
    this.#policy = new Policy(config.permissions, config.roles);
  }

  static async load(options: EngineOptions, problems: Problems): Promise<LivePolicy> {
    const config = await loadConfig(options, problems);
    return new LivePolicy(options, config, problems.list);
  }

  get policy(): Policy {
    return this.#policy;
  }

  get rules(): readonly Rule[] {
    return this.config.rules;
  }

  /** While a guarded schema holds these rules, no reload may make a name in them unknown. */
  watchRules(rules: readonly Rule[]): void {
    for (const ref of this.#rulesInUse) if (!ref.deref()) this.#rulesInUse.delete(ref);
    this.#rulesInUse.add(new WeakRef(rules));
  }

  reload(): Promise<void> {
    return this.#inTurn(async () => {
      const problems = new Problems();
      const config = await loadConfig(this.options, problems);
      problems.assertNoErrors(this.options.strict);
      validateSameRules(this.config.rules, config.rules, problems);
      const roles = mergeRoles(this.config.roles, config.roles, [...this.#policy.roles.values()]);
      const policy = new Policy(config.permissions, roles, this.#policy.retired);
      const inUse = [...this.#rulesInUse].flatMap((ref) => ref.deref() ?? []);
      validatePermissionNames([...config.rules, ...inUse], policy, problems);
      problems.assertNoErrors();
      this.config = config;
      this.problems = problems.list;
      this.#swap(policy);
    });
  }

  removeDependency(kind: DependencyKind, name: string): Promise<Removed> {
    return this.#inTurn(async () => {
      if (!DEPENDENCY_KINDS.includes(kind) || typeof name !== 'string') {
        const kinds = DEPENDENCY_KINDS.join(', ');
        throw new TypeError(`removeDependency takes a kind (${kinds}) and a name.`);
      }
      const { permissions, roles, retired } = this.#policy;
      const dropped = new Set(
        [...permissions.values()]
          .filter((each) => dependsOn(each, kind, name.normalize()))
          .map((each) => each.name),
      );
      dropped.delete(ADMINISTER_PERMISSIONS);
      const holders = [...roles.values()].filter((r) => r.permissions.some((p) => dropped.has(p)));
      const changed = holders.map((role) => ({
        ...role,
        permissions: role.permissions.filter((each) => !dropped.has(each)),
      }));
      const kept = new Map([...permissions].filter(([each]) => !dropped.has(each)));
      const known = new Set([...retired, ...dropped]);
      this.#swap(new Policy(kept, [...roles.values(), ...changed], known));
      return { permissions: [...dropped].sort(), roles: holders.map(({ id }) => id).sort() };
    });
  }

  #swap(policy: Policy): void {
    this.#policy = policy;
    this.onChange();
  }

  /** A slow reload must not land after, and undo, a change that began later. */
  #inTurn<T>(change: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(change);
    this.#queue = result.catch(() => undefined);
    return result;
  }
}

function validateSameRules(
  before: readonly Rule[],
  now: readonly Rule[],
  problems: Problems,
): void {
  for (const [rules, others, change] of [
    [now, before, 'is new or has changed'],
    [before, now, 'is gone or has changed'],
  ] as const) {
    const keys = new Set(others.map(ruleKey));
    for (const { place, coordinate } of rules.filter((rule) => !keys.has(ruleKey(rule)))) {
      problems.error(place, `${coordinate}: this rule ${change}. Rules change only on a restart.`);
    }
  }
}
