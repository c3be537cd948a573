import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import type { Engine } from '../engine/Engine.js';
import { ConfigurationError } from '../policy/problems.js';
import { toError } from '../support/values.js';
import { check, type CheckFlags, reportProblems } from './check.js';
import { coverage, type CoverageFlags } from './coverage.js';
import { diff, type DiffOptions } from './diff.js';
import { explain } from './explain.js';
import {
  loadEngine,
  loadProject,
  loadSoundProject,
  type SoundProject,
  type Sources,
} from './loadProject.js';
import { matrix } from './matrix.js';
import { lines, type Output, TABLE_FORMATS, UsageError } from './output.js';
import { exportRoles, importRoles, type RolesFlags } from './roles.js';
import { why, type WhyFlags } from './why.js';

export interface Terminal {
  out(text: string): void;
  err(text: string): void;
}

interface Flags extends Sources, CheckFlags, CoverageFlags, DiffOptions, RolesFlags, WhyFlags {
  readonly access?: string;
  readonly json?: boolean;
  readonly role?: string[];
  readonly baseSchema?: string[];
  readonly baseConfig?: string[];
}

type Action = (flags: Flags, engine: Engine | undefined, args: string[]) => Promise<Output>;

/** Takes `a,b` as well as `a b`. */
const listOf = (value: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...value.split(','),
];

/** Runs the `fieldgate` command and gives its exit code. */
export async function run(argv: readonly string[], terminal: Terminal): Promise<number> {
  let code = 0;
  const { version } = createRequire(import.meta.url)('fieldgate/package.json');
  const program = new Command('fieldgate')
    .description("Checks and explains a GraphQL schema's access rules, with no running server.")
    .version(version)
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExit codes: 0 fine or warnings only, 1 errors, 2 wrong use.')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ writeOut: terminal.out, writeErr: terminal.err })
    .exitOverride();

  const act = (command: Command, action: Action): Command =>
    command.action(async () => {
      code = await perform(command.optsWithGlobals<Flags>(), action, command.args, terminal);
    });
  const command = (name: string, description: string, action: Action): Command =>
    act(program.command(name), action)
      .description(description)
      .option('--schema <files...>', 'SDL files, folders or globs')
      .option('--config <folders...>', 'folders of YAML files')
      .option('--access <module>', "a module that exports the application's engine")
      .option('--groups', 'without --access, read the files of every group type')
      .option('--mutation-namespaces <types...>', 'types whose fields are mutations', listOf)
      .option('--ignore <codes...>', 'warnings and notices to leave out', listOf)
      .addOption(
        new Option('--unguarded <way>', 'as the option of that name').choices(['deny', 'allow']),
      )
      .addOption(
        new Option('--standard-directives <way>', 'as the option standardDirectives').choices([
          'enforce',
          'ignore',
        ]),
      );
  const format = (): Option =>
    new Option('--format <format>', 'how to print the table')
      .choices(Object.keys(TABLE_FORMATS))
      .default('table');
  const load = async (flags: Sources, engine: Engine | undefined): Promise<SoundProject> => {
    if (!flags.schema) throw new UsageError('Give the schema with --schema.');
    return loadSoundProject(flags, engine);
  };

  command(
    'check',
    'report all that start-up would refuse, and likely mistakes',
    async (flags, engine) => {
      if (!flags.schema && !flags.config && !engine)
        throw new UsageError('Give --schema, --config or both.');
      return check(await loadProject(flags, engine), flags);
    },
  )
    .option('--strict', 'fail on warnings too')
    .option('--fail-on-notices', 'fail on notices too, which a later release may add to')
    .option('--all', 'list every finding and every file read, with no summary');

  const matrixCommand = command(
    'matrix',
    'show fields by roles: yes, no, some rows, or depends on a check',
    async (flags, engine) => matrix(await load(flags, engine), flags),
  ).addOption(format());

  command(
    'explain',
    'show each rule that applies, and who grants what',
    async (flags, engine, [coordinate = '']) =>
      explain(await load(flags, engine), coordinate, flags.role ?? []),
  )
    .argument('<coordinate>', 'such as Query.settings')
    .option('--role <ids...>', "the account's roles (default: an anonymous caller)");

  command(
    'why',
    'say why one user is allowed or denied, on real rows',
    (flags, engine, [coordinate = '']) => why(coordinate, flags, engine),
  )
    .argument('<coordinate>', 'such as Mutation.closeTask, or Task')
    .option('--user <json>', 'what the "account" option would return')
    .option('--id <id>', 'the id of the object, for anything but a root field')
    .option('--args <json>', "the field's arguments");

  const diffCommand = command(
    'diff',
    'show who gains or loses access to what',
    async (flags, engine) => {
      const { baseSchema, baseConfig, schema, config } = flags;
      if (!baseSchema && !baseConfig)
        throw new UsageError('Give --base-schema, --base-config or both.');
      const base = await load(
        { ...flags, schema: baseSchema ?? schema, config: baseConfig ?? config },
        engine,
      );
      return diff(base, await load(flags, engine), flags);
    },
  )
    .option('--base-schema <files...>', 'the schema before the change (default: --schema)')
    .option('--base-config <folders...>', 'the folders before the change (default: --config)')
    .option('--fail-on-gain', 'exit with 1 on any gain within --role and --only')
    .option('--causes', 'add a column with the changes that caused each gain')
    .addOption(format());

  for (const each of [matrixCommand, diffCommand]) {
    each
      .option('--role <ids...>', 'only these roles', listOf)
      .option('--only <names...>', 'only these types or coordinates', listOf)
      .option('--hide-open', 'leave out what everyone reaches');
  }

  command('coverage', 'list what no rule protects, and fail on it', async (flags, engine) =>
    coverage(await load(flags, engine), flags),
  )
    .option('--baseline <file>', 'a YAML file of accepted findings, to fail only on others')
    .option('--update-baseline', "write today's findings to that file, keeping every reason");

  const roles = program.command('roles').description('move roles between a store and YAML files');
  const rolesCommand = (name: string, description: string, action: Action): Command =>
    act(roles.command(name), action)
      .description(description)
      .argument('<folder>', 'the folder of role files')
      .option('--groups', 'read every group.role.*.yml too')
      .option('--store <place>', 'a postgres:// URL, or the folder of a YAML store')
      .option('--prefix <prefix>', "the start of the tables' names")
      .option('--store-schema <name>', "the tables' PostgreSQL schema")
      .option('--access <module>', 'a module that exports an engine with a store');

  rolesCommand(
    'export',
    "make the folder's roles those of the store",
    (flags, engine, [folder = '']) => exportRoles(folder, flags, engine),
  );
  rolesCommand(
    'import',
    "make the store's roles those of the folder",
    (flags, engine, [folder = '']) =>
      importRoles(folder, flags, engine, flags.json ? () => undefined : terminal.out),
  ).option('--dry-run', 'only show the changes');

  try {
    await program.parseAsync(argv, { from: 'user' });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    throw error;
  }
}

async function perform(
  flags: Flags,
  action: Action,
  args: string[],
  terminal: Terminal,
): Promise<number> {
  let engine: Engine | undefined;
  const print = ({ json, text, failed }: Output, write: (text: string) => void): number => {
    if (flags.json) terminal.out(`${JSON.stringify(json, null, 2)}\n`);
    else write(text);
    return failed ? 1 : 0;
  };
  try {
    engine = flags.access === undefined ? undefined : await loadEngine(flags.access);
    return print(await action(flags, engine, args), terminal.out);
  } catch (error) {
    if (error instanceof ConfigurationError)
      return print(reportProblems(error.problems), terminal.err);
    const { message } = toError(error);
    print(
      { json: { ok: false, error: message }, text: lines([`error: ${message}`]) },
      terminal.err,
    );
    return error instanceof UsageError ? 2 : 1;
  } finally {
    await engine?.close();
  }
}
