import type { Config } from '../../config/loadConfig.js';
import { mergeRoles } from '../../policy/diffRoles.js';
import {
  ADMINISTER_PERMISSIONS,
  DEPENDENCY_KINDS,
  type DependencyKind,
  dependsOn,
} from '../../policy/Permission.js';
import { Policy } from '../../policy/Policy.js';
import { LOGGED_CODES } from '../../policy/problemCodes.js';
import { formatProblem, type Notice, type Problem, Problems } from '../../policy/problems.js';
import { isGroupRole, type Role } from '../../policy/Role.js';
import { assertNamedRolesKept, type RoleEdit } from '../../policy/roleEdits.js';
import type { Rule } from '../../policy/Rule.js';
import { validatePermissionNames, validateSameRules } from '../../policy/validateRuleNames.js';
import { type OpenStore, type Stored, withRoles } from '../../store/RoleStore.js';
import { wrapLogger } from '../../support/Logger.js';
import type { EngineOptions } from '../options.js';
import { loadEngineConfig, noteStoreFiles, noteStoreProblems } from './loadEngineConfig.js';
import { PolicyWatch } from './PolicyWatch.js';

export interface Removed {
  readonly permissions: string[];
  /** The ids of the roles that held any of them. */
  readonly roles: string[];
}

/** The current policy, and the changes that replace it, one at a time. */
export class LivePolicy {
  /** Called in the same step as each swap. */
  onChange: () => void = () => undefined;
  readonly watch: PolicyWatch | undefined;
  problems: readonly Problem[] = [];
  notices: readonly Notice[] = [];
  policy: Policy;
  #queue: Promise<unknown> = Promise.resolve();
  readonly #rulesInUse = new Set<WeakRef<readonly Rule[]>>();

  constructor(
    readonly options: EngineOptions,
    private config: Config,
    readonly store: OpenStore | undefined,
    private stored: Stored = { roles: config.roles, everHeld: [] },
  ) {
    this.policy = policyOf(config.permissions, stored, config);
    const shared = store?.shared;
    const catchUp = async (): Promise<void> => {
      const known = this.stored;
      const changed = await shared?.readIfChanged(known.version);
      if (!changed) return;
      await this.#whenNewest(changed, known, (now) => this.#swap(this.policy.permissions, now));
    };
    this.watch = shared && new PolicyWatch(catchUp, shared.maxStaleness, shared.timeout);
  }

  get rules(): readonly Rule[] {
    return this.config.rules;
  }

  /** The label of each group type. */
  get groupTypes(): ReadonlyMap<string, string> {
    return this.config.groupTypes;
  }

  /** While a guarded schema holds these rules, no reload may make a name in them unknown. */
  watchRules(rules: readonly Rule[]): void {
    for (const ref of this.#rulesInUse) if (!ref.deref()) this.#rulesInUse.delete(ref);
    this.#rulesInUse.add(new WeakRef(rules));
  }

  reload(): Promise<void> {
    return this.#inTurn(async () => {
      const problems = new Problems(this.options.ignore);
      const config = await loadEngineConfig(this.options, problems);
      problems.assertNoErrors(this.options.strict);
      validateSameRules(this.config.rules, config.rules, problems);
      const known = this.stored;
      const stored = this.store
        ? await this.store.read()
        : { ...known, roles: mergeRoles(this.config.roles, config.roles, known.roles) };
      await this.#whenNewest(stored, known, (now) => {
        const inUse = [...this.#rulesInUse].flatMap((ref) => ref.deref() ?? []);
        const policy = policyOf(config.permissions, now, config);
        validatePermissionNames([...config.rules, ...inUse], policy, problems);
        noteStoreFiles(this.store, problems);
        problems.assertNoErrors(false, this.options.failOnNotices);
        this.config = config;
        this.#swap(config.permissions, now);
        this.noteProblems(problems);
      });
    });
  }

  /** A change at run time must not stop the next start-up, so no option makes these errors. */
  noteProblems(problems: Problems): void {
    if (this.store) noteStoreProblems(this.config, this.store, this.stored.roles, problems);
    this.#logNew(problems.notices);
    this.problems = problems.list;
    this.notices = problems.notices;
  }

  /** Gives those that are new. */
  #logNew(notices: readonly Notice[]): Notice[] {
    const logger = wrapLogger(this.options.logger ?? console);
    const known = new Set(this.notices.map(formatProblem));
    const fresh = notices.filter((notice) => !known.has(formatProblem(notice)));
    for (const notice of fresh) {
      if (LOGGED_CODES.includes(notice.code))
        logger.warn(`${formatProblem(notice)} [${notice.code}]`);
    }
    return fresh;
  }

  /** A change reads the store's files afresh, and so puts an edit by hand in force too. */
  #noteEditsByHand(): void {
    const problems = new Problems(this.options.ignore);
    noteStoreFiles(this.store, problems);
    problems.assertNoErrors(false, this.options.failOnNotices);
    this.notices = [...this.notices, ...this.#logNew(problems.notices)];
  }

  /** Resolves to the policy once the change is stored and in force. */
  changeRoles(edit: RoleEdit, by: string | undefined): Promise<Policy> {
    return this.#inTurn(() =>
      this.#change(edit, by, (stored) => this.#swap(this.policy.permissions, stored)),
    );
  }

  removeDependency(kind: DependencyKind, name: string, by: string | undefined): Promise<Removed> {
    return this.#inTurn(async () => {
      if (!DEPENDENCY_KINDS.includes(kind) || typeof name !== 'string') {
        throw new TypeError(
          `removeDependency takes a kind (${DEPENDENCY_KINDS.join(', ')}) and a name.`,
        );
      }
      const defined = [...this.policy.permissions.values()];
      const dropped = new Set(
        defined.filter((each) => dependsOn(each, kind, name.normalize())).map((each) => each.name),
      );
      dropped.delete(ADMINISTER_PERMISSIONS);
      const holders: string[] = [];
      const revoke: RoleEdit = ({ roles }) =>
        [...roles.values()].map((role) => {
          const permissions = role.permissions.filter((each) => !dropped.has(each));
          if (permissions.length < role.permissions.length) holders.push(role.id);
          return { ...role, permissions };
        });
      await this.#change(revoke, by, (stored) => {
        const kept = new Map([...this.policy.permissions].filter(([each]) => !dropped.has(each)));
        this.#swap(kept, { ...stored, everHeld: [...new Set([...stored.everHeld, ...dropped])] });
      });
      return { permissions: [...dropped].sort(), roles: holders.sort() };
    });
  }

  async close(): Promise<void> {
    await this.#inTurn(async () => this.store?.close());
  }

  async #change<T>(edit: RoleEdit, by: string | undefined, use: (stored: Stored) => T): Promise<T> {
    const apply = (current: Stored): readonly Role[] => {
      this.#noteEditsByHand();
      const before = policyOf(this.policy.permissions, current, this.config);
      const after = edit(before);
      assertNamedRolesKept(before, after, this.config.rules);
      return after;
    };
    const known = this.stored;
    const stored = this.store ? await this.store.change(apply, by) : withRoles(known, apply(known));
    return this.#whenNewest(stored, known, use);
  }

  /**
   * Answers from a shared store can overtake each other, and after a restore no number tells which
   * is newer. If another has come in since this one was asked for, a fresh read settles it.
   */
  async #whenNewest<T>(answer: Stored, known: Stored, use: (stored: Stored) => T): Promise<T> {
    while (this.store && this.stored !== known && this.stored.version !== answer.version) {
      known = this.stored;
      answer = await this.store.read();
    }
    return use(answer);
  }

  #swap(permissions: Policy['permissions'], stored: Stored): Policy {
    this.policy = policyOf(permissions, stored, this.config);
    this.stored = stored;
    this.onChange();
    return this.policy;
  }

  /** A slow reload must not land after, and undo, a change that began later. */
  #inTurn<T>(change: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(change);
    this.#queue = result.catch(() => undefined);
    return result;
  }
}

function policyOf(
  permissions: Policy['permissions'],
  { roles, everHeld }: Stored,
  config: Config,
): Policy {
  // A new version must start on an older store, before its group roles can be imported.
  const awaited = config.roles.filter(isGroupRole).flatMap((role) => role.permissions);
  const retired = new Set([...everHeld, ...config.overriddenGrants, ...awaited]);
  return new Policy(permissions, roles, retired);
}
