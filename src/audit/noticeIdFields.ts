import { isObjectType } from 'graphql';
import type { Problems } from '../policy/problems.js';
import { type Gate, nodesIn } from '../rules/RuleTree.js';
import { nearestName } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import type { AccessModel } from './StandIn.js';

/**
 * Notices each `idField` that is nearly a property's name. An object may have properties that neither
 * its type nor its entity declares, so a name that is merely unknown is no mistake.
 */
export function noticeIdFields({ plan, engine }: AccessModel, problems: Problems): void {
  const shapes = [...(engine?.shapes.values() ?? [])];
  const declared = shapes.flatMap(({ properties }) => [...properties.keys()]);

  function notice(typeName: string, gate: Gate): void {
    for (const { source, entity, rule } of nodesIn(gate, 'row')) {
      const type = plan.schema.getType(typeName);
      if (source.from !== 'property' || source.name.length < 5 || !isObjectType(type)) continue;
      const fields = Object.keys(type.getFields());
      // The usual names of a key, which a schema seldom shows.
      const usual = [...fields, entity.replace(/^./, (first) => first.toLowerCase())].flatMap(
        (name) => [`${name}Id`, `${name.replace(/\B[A-Z]/g, '_$&').toLowerCase()}_id`],
      );
      const names = [...fields, ...declared, ...usual];
      const meant = !names.includes(source.name) && nearestName(source.name, names, 2);
      if (!meant) continue;
      const message = `${rule.coordinate}: "idField" is ${quote(source.name)}, which ${typeName} is not known to have. Did you mean ${quote(meant)}?`;
      problems.notice('misspelt-id-field', rule.place, message);
    }
  }
  for (const [name, gate] of plan.types) notice(name, gate);
  for (const { parentType, gate } of plan.fields.values()) notice(parentType.name, gate);
}
