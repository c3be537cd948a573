import { loadConfig } from '../config/loadConfig.js';
import { Problems } from '../policy/problems.js';
import { wrapLogger } from '../support/Logger.js';
import { LivePolicy } from './LivePolicy.js';
import type { EngineOptions } from './options.js';
import { validateRuleNames } from './validateRuleNames.js';

/** Reads the configuration and opens the role store. Throws every error together. */
export async function loadPolicy(options: EngineOptions): Promise<LivePolicy> {
  const problems = new Problems();
  const config = await loadConfig(options, problems);
  // A store is seeded only once, so never from files that could not be read whole.
  if (options.roleStore) problems.assertNoErrors(options.strict);
  const store = await options.roleStore?.open(config.roles, wrapLogger(options.logger ?? console));
  try {
    const live = new LivePolicy(options, config, store, await store?.read());
    const names = (option: object = {}): Map<string, unknown> => new Map(Object.entries(option));
    const [checks, entities] = [names(options.checks), names(options.entities)];
    validateRuleNames(config.rules, { policy: live.policy, checks, entities }, problems);
    problems.assertNoErrors(options.strict);
    live.noteProblems(problems);
    return live;
  } catch (error) {
    await store?.close();
    throw error;
  }
}
