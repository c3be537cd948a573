import { Policy } from '../../policy/Policy.js';
import { ConfigurationError, Problems } from '../../policy/problems.js';
import type { OpenStore, Seed } from '../../store/RoleStore.js';
import { wrapLogger } from '../../support/Logger.js';
import { toError } from '../../support/values.js';
import { LivePolicy } from './LivePolicy.js';
import { loadEngineConfig, namesIn, noteStoreFiles } from './loadEngineConfig.js';
import type { EngineOptions } from '../options.js';
import { validateRoleNames, validateRuleNames } from '../../policy/validateRuleNames.js';

/** Reads the configuration and opens the role store. Throws every error together. */
export async function loadPolicy(options: EngineOptions): Promise<LivePolicy> {
  const problems = new Problems(options.ignore);
  const config = await loadEngineConfig(options, problems);
  const assertValid = (policy: Policy, found: Problems): void => {
    validateRuleNames(config.rules, { policy, ...namesIn(options) }, found);
    validateRoleNames(config.rules, [...config.roles, ...policy.roles.values()], found);
    found.assertNoErrors(options.strict, options.failOnNotices);
  };
  // A store is seeded only once, so never from a configuration that has an error.
  if (options.roleStore) problems.assertNoErrors(options.strict, options.failOnNotices);
  const seed: Seed = () => {
    assertValid(
      new Policy(config.permissions, config.roles, config.overriddenGrants),
      new Problems(options.ignore),
    );
    return config.roles;
  };
  let store: OpenStore | undefined;
  try {
    const logger = wrapLogger(options.logger ?? console);
    const groupTypes = new Set(config.groupTypes.keys());
    store = await options.roleStore?.open(seed, logger, groupTypes).catch(blameStore);
    const live = new LivePolicy(options, config, store, await store?.read().catch(blameStore));
    noteStoreFiles(store, problems);
    assertValid(live.policy, problems);
    live.noteProblems(problems);
    return live;
  } catch (error) {
    await store?.close();
    throw error;
  }
}

function blameStore(cause: unknown): never {
  if (cause instanceof ConfigurationError) throw cause;
  // A connection that was refused at several addresses has no message of its own.
  const { message } = toError(cause instanceof AggregateError ? cause.errors[0] : cause);
  throw new Error(`createAccess: the "roleStore" could not be opened: ${message}`, { cause });
}
