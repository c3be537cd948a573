import { AccessResult } from '../../result/AccessResult.js';
import { detach } from '../../support/detach.js';
import { isObject } from '../../support/values.js';
import type { Entity } from '../rows/Entity.js';
import { BoundCheck, type Program } from '../runs/BoundCheck.js';

/**
 * The check whose runs give a copy of a row's declared properties as their value. It reads no account,
 * so all callers share what is cached, under all the rules that hold for cached decisions.
 */
export function bindFacts(entity: Entity): BoundCheck {
  const names = [...entity.shape.properties.keys()];
  const copy = (row: Record<string, unknown>): object =>
    Object.fromEntries(names.map((name) => [name, kept(row[name])]));
  const program: Program = {
    call: (run) => copy(run.entity as Record<string, unknown>),
    read: (value) => ({ result: AccessResult.allowed(), value }),
    isShared: true,
  };
  return new BoundCheck(`properties of ${entity.name}`, program, entity);
}

/** The application may change a date in place, and a string may keep a whole result set alive. */
function kept(value: unknown): unknown {
  if (value instanceof Date) return new Date(value);
  if (typeof value === 'string') return detach(value);
  return isObject(value) && value.toString !== Object.prototype.toString && !Array.isArray(value)
    ? String(value)
    : value;
}
