import type { Engine } from '../../engine/Engine.js';
import type { Policy } from '../../policy/Policy.js';
import type { CheckRule } from '../../policy/Rule.js';
import { all, andThen, type MaybePromise } from '../../support/maybePromise.js';
import type { SchemaPlan } from '../plan/Plan.js';
import { describeWhere, type Description } from './describeWhere.js';
import type { Trial } from './runWhere.js';

/** What a tool looks at. */
export interface Subject {
  readonly plan: SchemaPlan;
  readonly policy: Policy;
  /** Without it, no check is known to be a condition. */
  readonly engine: Pick<Engine, 'checks' | 'shapes'> | undefined;
}

export type FoundCondition = Description & {
  /** The permissions held that the `where` asked about, or that its text names if it is unknown. */
  readonly holds: ReadonlySet<string>;
  /** Those that `hasPermission` denied it. Unlike with `HAS`, that can open rows. */
  readonly lacks: ReadonlySet<string>;
};

/** Gives nothing for a check that is a function. */
export type Conditions = (rule: CheckRule) => FoundCondition | undefined;

const keyOf = ({ check, entity }: CheckRule): string => JSON.stringify([check, entity]);

/** Runs each `where` that the schema uses, for an account with these roles. */
export function findConditions(
  { plan, policy, engine }: Subject,
  { roles, now, wait }: Pick<Trial, 'roles' | 'now' | 'wait'>,
): MaybePromise<Conditions> {
  const held = policy.permissionsOf(roles);
  const rules = new Map(
    plan.rules.flatMap((rule) => (rule.kind === 'check' ? [[keyOf(rule), rule] as const] : [])),
  );
  const found = [...rules].flatMap(([key, rule]) => {
    const check = engine?.checks.get(rule.check);
    const shape = engine?.shapes.get(rule.entity ?? '');
    if (!engine || typeof check !== 'object' || !shape) return [];

    const [holds, lacks] = [new Set<string>(), new Set<string>()];
    const has: Trial['has'] = (given, by) => {
      const name = given.normalize();
      if (held.has(name)) holds.add(name);
      else if (by === 'hasPermission') lacks.add(name);
      return held.has(name);
    };
    const trial = { check, shape, shapes: engine.shapes, roles, now, has, wait };
    const entry = andThen(describeWhere(trial), (description): [string, FoundCondition] => {
      if (description.obstacle) {
        const source = String(check.where);
        const by = source.includes('hasPermission') ? 'hasPermission' : 'HAS';
        for (const name of policy.knownNames()) if (isQuotedIn(source, name)) has(name, by);
      }
      return [key, { ...description, holds, lacks }];
    });
    return [entry];
  });
  return andThen(all(found), (entries): Conditions => {
    const byKey = new Map(entries);
    return (rule) => byKey.get(keyOf(rule));
  });
}

function isQuotedIn(source: string, name: string): boolean {
  return ['"', "'", '`'].some((mark) => source.includes(mark + name + mark));
}
