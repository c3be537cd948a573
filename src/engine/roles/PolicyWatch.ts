import { SharedRead } from '../../support/SharedRead.js';
import { withTimeout } from '../../support/withTimeout.js';

/** Confirms that the policy is that of a store which other processes can change. */
export class PolicyWatch {
  readonly #reads: SharedRead<void>;
  #trustedUntil = -Infinity;

  constructor(
    catchUp: () => Promise<void>,
    maxStaleness: number,
    private readonly timeout: number,
  ) {
    this.#reads = new SharedRead(async () => {
      const sentAt = performance.now();
      await catchUp();
      if (maxStaleness > 0) this.#trustedUntil = sentAt + maxStaleness;
    });
  }

  /** Nothing if the policy may still be trusted. Rejects if it cannot be confirmed. */
  confirm(): Promise<void> | undefined {
    if (performance.now() < this.#trustedUntil) return undefined;
    return withTimeout(this.#reads.read(), this.timeout, 'The role store');
  }
}
