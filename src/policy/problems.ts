import type { NoticeCode, WarningCode } from './problemCodes.js';

/** Where something is written. For what is given in code, `file` names the option. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

export interface Problem extends Place {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** A warning's, for `ignore`. */
  readonly code?: string;
}

/** A likely mistake that stops nothing, not even under `strict`. */
export interface Notice extends Place {
  readonly code: string;
  readonly message: string;
}

export function formatPlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

export function formatProblem(problem: Problem | Notice): string {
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
  readonly #notices = new Map<string, Notice>();

  constructor(private readonly ignored: readonly string[] = []) {}

  get notices(): Notice[] {
    return [...this.#notices.values()];
  }

  get list(): Problem[] {
    return [...this.#found.values()];
  }

  error(place: Place, message: string): void {
    this.#add({ severity: 'error', message, ...place });
  }

  warn(code: WarningCode, place: Place, message: string): void {
    if (!this.ignored.includes(code)) this.#add({ severity: 'warning', code, message, ...place });
  }

  notice(code: NoticeCode, place: Place, message: string): void {
    const notice = { code, message, ...place };
    if (!this.ignored.includes(code)) this.#notices.set(formatProblem(notice), notice);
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
