/**
 * Lets callers share a read of something remote, but only one that is sent after they asked.
 * A read already under way may have been answered before a change that the caller must see.
 */
export class SharedRead<T> {
  #current: Promise<T> | undefined;
  #next: Promise<T> | undefined;

  constructor(private readonly send: () => Promise<T>) {}

  /** Whether a read asked for now would be sent at once. */
  get isIdle(): boolean {
    return !this.#current && !this.#next;
  }

  read(): Promise<T> {
    if (!this.#current) return this.#next ?? this.#start();
    const start = (): Promise<T> => this.#start();
    return (this.#next ??= this.#current.then(start, start));
  }

  #start(): Promise<T> {
    this.#next = undefined;
    return (this.#current = this.send().finally(() => (this.#current = undefined)));
  }
}
