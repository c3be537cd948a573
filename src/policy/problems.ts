import { getOrCreate, showInvisible } from '../support/values.js';
import type { NoticeCode, WarningCode } from './problemCodes.js';

/** Where something is written. For what is given in code, `file` names the option. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** @internal Set on a rule from `access.yml`, whose errors and warnings are only notices. */
  readonly isLenient?: boolean;
}

export interface Problem extends Place {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** A warning's or a notice's, for `ignore`. */
  readonly code?: string;
}

/** A likely mistake that stops nothing, not even under `strict`. Only `failOnNotices` makes it an error. */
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
    const listed = summarize(
      problems,
      (each) => formatProblem(each) + (each.code ? ` [${each.code}]` : ''),
      (code, more) =>
        `... and ${more} more, all in this error's "problems". To allow them, add '${code}' to the option "ignore".`,
    );
    super([`Fieldgate found ${count}:`, ...listed].join('\n  '));
  }
}

/** Not every name in a message is quoted: a coordinate starts it as it was typed. */
function finding(place: Place, message: string): Place & { message: string } {
  const found = { message: showInvisible(message), ...place };
  delete found.isLenient;
  return found;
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
    if (place.isLenient) this.notice('broken-rule', place, message);
    else this.refuse(place, message);
  }

  /** An error even at a lenient place. */
  refuse(place: Place, message: string): void {
    this.#add({ severity: 'error', ...finding(place, message) });
  }

  warn(code: WarningCode, place: Place, message: string): void {
    if (place.isLenient) this.notice(code, place, message);
    else if (!this.ignored.includes(code))
      this.#add({ severity: 'warning', code, ...finding(place, message) });
  }

  notice(code: NoticeCode | WarningCode, place: Place, message: string): void {
    const notice = { code, ...finding(place, message) };
    if (!this.ignored.includes(code)) this.#notices.set(formatProblem(notice), notice);
  }

  assertNoErrors(strict = false, failOnNotices = false): void {
    const errors = [
      ...this.list.filter((problem) => strict || problem.severity === 'error'),
      ...(failOnNotices ? this.notices : []),
    ];
    if (errors.length === 0) return;
    throw new ConfigurationError(errors.map((problem) => ({ ...problem, severity: 'error' })));
  }

  #add(problem: Problem): void {
    this.#found.set(formatProblem(problem), problem);
  }
}

const MAX_LISTED = 10;
const EXAMPLES = 5;

/** A line for each finding, except that many of one code become a few examples and a count. */
export function summarize<Finding extends { readonly code?: string }>(
  findings: readonly Finding[],
  describe: (finding: Finding) => string,
  describeRest: (code: string, count: number) => string,
): string[] {
  const byCode = new Map<string, Finding[]>();
  for (const finding of findings) {
    if (finding.code) getOrCreate(byCode, finding.code, () => []).push(finding);
  }
  return findings.flatMap((finding) => {
    const { code } = finding;
    const alike = (code && byCode.get(code)) || [];
    if (!code || alike.length <= MAX_LISTED) return [describe(finding)];
    if (finding !== alike[0]) return [];
    return [...alike.slice(0, EXAMPLES).map(describe), describeRest(code, alike.length - EXAMPLES)];
  });
}
