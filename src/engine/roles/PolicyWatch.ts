import { withTimeout } from '../../support/maybePromise.js';
import { SharedRead } from '../../support/SharedRead.js';
import { toError } from '../../support/values.js';

/** Confirms that the policy is that of a store which other processes can change. */
export class PolicyWatch {
  readonly #reads: SharedRead<void>;
  #trustedUntil = -Infinity;
  #lastFailure: Error | undefined;

  constructor(
    catchUp: () => Promise<void>,
    maxStaleness: number,
    private readonly timeout: number,
  ) {
    this.#reads = new SharedRead(async () => {
      const sentAt = performance.now();
      await catchUp().catch((error: unknown) => {
        throw (this.#lastFailure = toError(error));
      });
      this.#lastFailure = undefined;
      if (maxStaleness > 0) this.#trustedUntil = sentAt + maxStaleness;
    });
  }

  /** Nothing if the policy may still be trusted. Rejects if it cannot be confirmed. */
  confirm(): Promise<void> | undefined {
    if (performance.now() < this.#trustedUntil) return undefined;
    return withTimeout(this.#reads.read(), this.timeout, 'The role store').catch(
      (error: unknown) => {
        // A read that waited behind a failed one knows only that it timed out.
        throw this.#lastFailure ?? error;
      },
    );
  }
}
