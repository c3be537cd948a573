/** A promise that knows whether anyone has asked for its value, by `await` or by `then`, and whether it has one. */
export class WatchedPromise<T> extends Promise<T> {
  isAwaited = false;
  isPending = true;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  /** Its rejection does not end the process, even if nobody asks. */
  static of<T>(source: Promise<T>): WatchedPromise<T> {
    const watched = new WatchedPromise<T>((resolve, reject) => void source.then(resolve, reject));
    const settle = (): unknown => (watched.isPending = false);
    watched.then(settle, settle);
    watched.isAwaited = false;
    return watched;
  }

  override then<Kept = T, Failed = never>(
    onKept?: ((value: T) => Kept | PromiseLike<Kept>) | null,
    onFailed?: ((reason: unknown) => Failed | PromiseLike<Failed>) | null,
  ): Promise<Kept | Failed> {
    this.isAwaited = true;
    return super.then(onKept, onFailed);
  }
}
