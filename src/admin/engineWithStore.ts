import { type AnyAccess, engineOf } from '../engine/createAccess.js';
import type { Engine } from '../engine/Engine.js';

export function engineWithStore(access: AnyAccess, where: string): Engine {
  const engine = engineOf(access, where);
  if (engine.live.store) return engine;
  throw new TypeError(
    `${where} needs the option "roleStore", or a restart would lose each change.`,
  );
}
