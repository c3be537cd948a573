import type { Engine } from '../../engine/Engine.js';
import { Problems } from '../../policy/problems.js';
import { isObject, quote } from '../../support/values.js';
import { DIRECTIVE_NAMES, STANDARD_NAMES } from '../plan/readDirectives.js';

const RULE = new RegExp(`@(?:${[...DIRECTIVE_NAMES, ...STANDARD_NAMES].join('|')})\\b`);

/** NestJS leaves a resolver class's `@Directive` out of the schema, so only its own records show one. */
export function noticeNestResolvers(engine: Engine): void {
  const { ignore, failOnNotices } = engine.live.options;
  const problems = new Problems(ignore);
  const [resolvers, types] = [recordsOf('resolver'), recordsOf('objectType')];
  for (const { target, sdl } of recordsOf('classDirectives')) {
    const rule = RULE.exec(String(sdl))?.[0];
    if (!rule || typeof target !== 'function') continue;
    const isOwnOrHeir = (record: Record<string, unknown>): boolean =>
      record.target === target ||
      Object.prototype.isPrototypeOf.call(target, Object(record.target));
    if (!resolvers.some(isOwnOrHeir) || types.some(isOwnOrHeir)) continue;
    problems.notice(
      'misplaced-rule',
      {},
      `${rule} on the class ${quote(target.name)} does nothing, because NestJS leaves a resolver ` +
        "class's directives out of the schema. Put it on each method.",
    );
  }
  problems.assertNoErrors(false, failOnNotices);
  for (const notice of problems.notices) engine.addSchemaNotice(notice);
}

/** NestJS keeps these on the global object. There are none without it, or if it moves them. */
function recordsOf(kind: string): Record<string, unknown>[] {
  const path = ['GqlTypeMetadataStorage', 'metadataByTargetCollection', 'all', kind];
  const found = path.reduce<unknown>((at, key) => (isObject(at) ? at[key] : undefined), globalThis);
  return Array.isArray(found) ? found.filter(isObject) : [];
}
