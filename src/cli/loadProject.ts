import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { type Config, loadConfig } from '../config/loadConfig.js';
import { engineOf } from '../engine/createAccess.js';
import type { Engine } from '../engine/Engine.js';
import { groupTypesIn, namesIn } from '../engine/roles/loadEngineConfig.js';
import { validateRoleNames, validateRuleNames } from '../policy/validateRuleNames.js';
import type { SchemaPlan } from '../graphql/plan/Plan.js';
import { planSchema } from '../graphql/plan/planSchema.js';
import { Policy } from '../policy/Policy.js';
import { describeUnknownCode } from '../policy/problemCodes.js';
import { Problems } from '../policy/problems.js';
import { isGroupRule } from '../policy/Rule.js';
import { quote } from '../support/values.js';
import { readSchema } from './readSchema.js';
import { UsageError } from './output.js';

export interface Sources {
  readonly schema?: readonly string[] | undefined;
  readonly config?: readonly string[] | undefined;
  readonly unguarded?: 'deny' | 'allow' | undefined;
  readonly mutationNamespaces?: readonly string[] | undefined;
  readonly standardDirectives?: 'enforce' | 'ignore' | undefined;
  readonly ignore?: readonly string[] | undefined;
  /** Without an engine, whether to read the files of every group type. */
  readonly groups?: boolean | undefined;
}

export interface Project {
  readonly config: Config;
  readonly policy: Policy;
  /** That of `--access`. */
  readonly engine: Engine | undefined;
  /** Absent if no schema was given, or none could be built. */
  readonly plan: SchemaPlan | undefined;
  readonly problems: Problems;
  /** What could not be checked, in sentences. */
  readonly unchecked: readonly string[];
}

export type SoundProject = Project & { readonly plan: SchemaPlan };

/** Reads a project as start-up does, but collects its problems. */
export async function loadProject(sources: Sources, engine: Engine | undefined): Promise<Project> {
  const unknownCode = describeUnknownCode(sources.ignore ?? []);
  if (unknownCode) throw new UsageError(`--ignore: ${unknownCode}`);
  const problems = new Problems([
    ...(sources.ignore ?? []),
    ...(engine?.live.options.ignore ?? []),
  ]);
  const options = { ...engine?.live.options, ...(sources.config && { config: sources.config }) };
  const groupTypes = sources.groups && !engine ? 'all' : groupTypesIn(options);
  const config = await loadConfig(options, problems, { canCallBack: Boolean(engine), groupTypes });
  const policy =
    engine && !sources.config
      ? engine.policy
      : new Policy(config.permissions, config.roles, config.overriddenGrants);
  const callbacks = engine ? [] : config.unregisteredCallbacks;
  const vocabulary = {
    policy,
    ...(engine && namesIn(engine.live.options)),
    isPartial: callbacks.length > 0,
  };

  const { unguarded, mutationNamespaces, standardDirectives } = sources;
  const schema = sources.schema && (await readSchema(sources.schema, problems, standardDirectives));
  const { rules } = config;
  const settings = {
    rules,
    unguarded,
    mutationNamespaces,
    standardDirectives,
    isSdlValidated: true,
  };
  const plan = schema && planSchema(schema, { ...vocabulary, ...settings }, problems);
  // Such a rule starts only if some entity is a group.
  if (!engine && !sources.groups && (plan?.rules ?? rules).some(isGroupRule))
    return loadProject({ ...sources, groups: true }, engine);
  if (!plan) validateRuleNames(rules, vocabulary, problems);
  validateRoleNames(rules, [...config.roles, ...policy.roles.values()], problems);

  const unchecked = plan ? [] : ['The schema, and the coordinates of rules.'];
  if (!engine) {
    unchecked.push('Names of checks and entities, and any policy given in code. Add --access.');
  }
  if (callbacks.length > 0) {
    unchecked.push(
      `Permissions from the callbacks ${callbacks.map(quote).join(', ')}. Add --access.`,
    );
  }
  return { config, policy, engine, plan, problems, unchecked };
}

/** An answer about a project that would not start would be a guess. */
export async function loadSoundProject(
  sources: Sources,
  engine: Engine | undefined,
): Promise<SoundProject> {
  const { plan, ...project } = await loadProject(sources, engine);
  project.problems.assertNoErrors();
  if (!plan) throw new UsageError('Give the schema with --schema.');
  return { ...project, plan };
}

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
