import type { ExecutionResult } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import type { Engine } from '../engine/Engine.js';
import { invalidationError } from '../graphql/errors.js';
import { getOrCreate, isObject } from '../support/values.js';

export type ExecuteHooks = Exclude<Awaited<ReturnType<NonNullable<Plugin['onExecute']>>>, void>;

/** Any invalidation retires all cached responses. No decision has this tag. */
const ALL_RESPONSES = 'fieldgate:responses';

/**
 * Repeats what `@invalidates` invalidated as the operation ends. If a transaction spans the request,
 * another operation can read and cache the old row between the resolver and the commit.
 */
export class PendingInvalidations {
  // Operations that share a context share an entry, and at worst repeat each other's tags.
  readonly #byContext = new WeakMap<object, { open: number; tags: Set<string> }>();

  constructor(private readonly engine: Engine) {}

  /** False if no operation with this context will repeat them. */
  add(context: unknown, tags: readonly string[]): boolean {
    const entry = isObject(context) ? this.#byContext.get(context) : undefined;
    for (const tag of tags) entry?.tags.add(tag);
    return entry !== undefined;
  }

  /** Has the operation's end retire all cached responses. A failure to tell others is only logged. */
  retireResponses(context: object): void {
    this.add(context, [ALL_RESPONSES]);
  }

  begin(context: object): ExecuteHooks {
    const entry = getOrCreate(this.#byContext, context, () => ({
      open: 0,
      tags: new Set<string>(),
    }));
    entry.open++;
    const end = (): void => void (--entry.open === 0 && this.#byContext.delete(context));

    /** A failure is added to the result, whose data shows that the mutation ran. */
    const repeat = async (
      result?: ExecutionResult,
      setResult?: (result: ExecutionResult) => void,
    ): Promise<void> => {
      try {
        await this.engine.invalidate([...entry.tags]);
      } catch (error) {
        this.engine.logger.error('A mutation ran, but its invalidation was not published.', error);
        if ([...entry.tags].every((tag) => tag === ALL_RESPONSES)) return;
        setResult?.({ ...result, errors: [...(result?.errors ?? []), invalidationError()] });
      }
    };

    return {
      onExecuteDone({ result, setResult }) {
        if (!(Symbol.asyncIterator in result)) {
          end();
          return entry.tags.size > 0 ? repeat(result, setResult) : undefined;
        }
        // With @defer the first part follows the writes, but a transaction may outlast the last.
        let parts = 0;
        return {
          onNext: (part) => (parts++ === 0 ? repeat(part.result, part.setResult) : undefined),
          onEnd() {
            end();
            void repeat();
          },
        };
      },
    };
  }
}
