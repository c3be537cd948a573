import { type Config, loadConfig } from '../../config/loadConfig.js';
import { Problems } from '../../policy/problems.js';
import type { Rule } from '../../policy/Rule.js';
import { validateRowRule, type Vocabulary } from '../../policy/validateRuleNames.js';
import type { EngineOptions } from '../options.js';

/** The checks and entities that rules may name. */
export function namesIn({ checks = {}, entities = {} }: EngineOptions): Omit<Vocabulary, 'policy'> {
  return { checks: new Map(Object.entries(checks)), entities: new Map(Object.entries(entities)) };
}

export function groupTypesIn({ entities = {} }: EngineOptions): Set<string> {
  return new Set(Object.values(entities).flatMap(({ group }) => group?.normalize() ?? []));
}

/** As `loadConfig`. A rule in `access.yml` that misuses a check or an entity denies everyone. */
export async function loadEngineConfig(
  options: EngineOptions,
  problems: Problems,
): Promise<Config> {
  const config = await loadConfig(options, problems, { groupTypes: groupTypesIn(options) });
  const names = namesIn(options);
  const rules = config.rules.map((rule): Rule => {
    if (!rule.place.isLenient) return rule;
    const found = new Problems();
    validateRowRule(rule, names, found);
    if (found.notices.length === 0) return rule;
    validateRowRule(rule, names, problems);
    return { kind: 'never', coordinate: rule.coordinate, place: rule.place };
  });
  return { ...config, rules };
}
