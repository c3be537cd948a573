import { type Config, loadConfig } from '../../config/loadConfig.js';
import type { Problems } from '../../policy/problems.js';
import type { Rule } from '../../policy/Rule.js';
import { validateName } from '../../policy/validateRuleNames.js';
import type { EngineOptions } from '../options.js';

/** As `loadConfig`. A rule in `access.yml` that names an unknown check or entity denies everyone. */
export async function loadEngineConfig(
  options: EngineOptions,
  problems: Problems,
): Promise<Config> {
  const config = await loadConfig(options, problems);
  const checks = new Map(Object.entries(options.checks ?? {}));
  const entities = new Map(Object.entries(options.entities ?? {}));
  const rules = config.rules.map((rule): Rule => {
    if (rule.kind !== 'check' || !rule.place.isLenient) return rule;
    if (checks.has(rule.check) && (rule.entity === undefined || entities.has(rule.entity)))
      return rule;
    validateName('check', rule.check, checks, rule, problems);
    validateName('entity', rule.entity, entities, rule, problems);
    return { kind: 'never', coordinate: rule.coordinate, place: rule.place };
  });
  return { ...config, rules };
}
