import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { engineOf } from '../engine/createAccess.js';
import type { Engine } from '../engine/Engine.js';
import { quote } from '../support/values.js';
import { UsageError } from './UsageError.js';

/** The engine that a module exports as `access` or by default: itself, a promise or a function. */
export async function loadEngine(file: string): Promise<Engine> {
  if (!existsSync(file)) throw new UsageError(`--access: there is no file ${quote(file)}.`);
  const module = await import(pathToFileURL(file).href).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_UNKNOWN_FILE_EXTENSION') throw error;
    throw new UsageError(
      `--access: Node cannot load ${quote(file)}. For TypeScript, set NODE_OPTIONS="--import tsx".`,
    );
  });
  const exported = module.access ?? module.default?.access ?? module.default;
  const access = await (typeof exported === 'function' ? exported() : exported);
  try {
    return engineOf(access, '--access');
  } catch {
    throw new UsageError(
      `--access: ${quote(file)} must export what createAccess() gives, as "access" or by default, ` +
        'and use the same installation of fieldgate as this command.',
    );
  }
}
