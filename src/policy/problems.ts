/** Where something is written. For what is given in code, `file` names the option. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

export interface Problem extends Place {
  readonly severity: 'error' | 'warning';
  readonly message: string;
}

export function formatPlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

export function formatProblem(problem: Problem): string {
  return `${formatPlace(problem)} ${problem.message}`.trimStart();
}

/** Every error found in a policy or in a schema's rules. */
export class ConfigurationError extends Error {
  override readonly name = 'ConfigurationError';

  constructor(readonly problems: readonly Problem[]) {
    const count = problems.length === 1 ? '1 error' : `${problems.length} errors`;
    super([`Fieldgate found ${count}:`, ...problems.map(formatProblem)].join('\n  '));
  }
}

/** Collects problems, so that a user sees all of them in one run. */
export class Problems {
  readonly #found = new Map<string, Problem>();

  get list(): Problem[] {
    return [...this.#found.values()];
  }

  error(place: Place, message: string): void {
    this.#add({ severity: 'error', message, ...place });
  }

  warn(place: Place, message: string): void {
    this.#add({ severity: 'warning', message, ...place });
  }

  assertNoErrors(strict = false): void {
    const errors = this.list.filter((problem) => strict || problem.severity === 'error');
    if (errors.length === 0) return;
    throw new ConfigurationError(errors.map((problem) => ({ ...problem, severity: 'error' })));
  }

  #add(problem: Problem): void {
    this.#found.set(formatProblem(problem), problem);
  }
}
