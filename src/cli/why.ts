import { GraphQLError } from 'graphql';
import type { Asking } from '../engine/Access.js';
import type { Engine } from '../engine/Engine.js';
import type { GuardedSchema } from '../graphql/ask/GuardedSchemas.js';
import { scopeFor } from '../graphql/ask/scopeFor.js';
import { Guard } from '../graphql/guard/Guard.js';
import { readLimits } from '../graphql/options.js';
import type { User } from '../policy/Account.js';
import { toError } from '../support/values.js';
import { loadSoundProject, type SoundProject, type Sources } from './loadProject.js';
import { type Output, UsageError } from './output.js';

export interface WhyFlags extends Sources {
  /** These two are JSON. */
  readonly user?: string;
  readonly args?: string;
  readonly id?: string;
}

/** Asks as `scope.why` does, with the application's own checks and loaders. */
export async function why(
  coordinate: string,
  flags: WhyFlags,
  engine: Engine | undefined,
): Promise<Output> {
  if (!engine) throw new UsageError('Give --access: "why" runs your checks and loaders.');
  if (flags.config)
    throw new UsageError('"why" asks the policy of --access, and takes no --config.');
  if (flags.user === undefined)
    throw new UsageError(`Give --user, such as '{"id":7,"roles":["editor"]}' or null.`);
  const user = readJson('--user', flags.user) as User | null;
  const args =
    flags.args === undefined
      ? undefined
      : (readJson('--args', flags.args) as Record<string, unknown>);
  const guarded = flags.schema && guardOf(await loadSoundProject(flags, engine), engine);
  const asking = guarded ? undefined : engine.asking;
  if (!guarded && !asking) throw new UsageError('Give the schema with --schema.');
  try {
    const scope = guarded
      ? scopeFor(guarded, user, undefined)
      : await (asking as Asking).scopeFor(user);
    const answer = await scope.why(coordinate, args, flags.id);
    return { json: answer, text: `${answer}\n` };
  } catch (error) {
    if (error instanceof TypeError || error instanceof GraphQLError)
      throw new UsageError(error.message);
    throw error;
  }
}

function guardOf({ plan }: SoundProject, engine: Engine): GuardedSchema {
  engine.claims.add(plan.rules);
  const guard = new Guard(engine, plan, { account: () => null, limits: readLimits('why') });
  return { guard, schema: plan.schema };
}

function readJson(flag: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(`${flag} is not JSON: ${toError(error).message}`);
  }
}
