interface Keyed {
  readonly id: string;
  readonly variant: string;
}

/**
 * Finds values by two strings without joining them, which would cost more than the rest of a hit.
 * Most ids have one variant, and need no Map of their own.
 */
export class PairIndex<Value extends Keyed> {
  #byId = new Map<string, Value | Map<string, Value>>();

  get(id: string, variant: string): Value | undefined {
    const found = this.#byId.get(id);
    if (found instanceof Map) return found.get(variant);
    return found?.variant === variant ? found : undefined;
  }

  /** The pair must be free. */
  add(value: Value): void {
    const found = this.#byId.get(value.id);
    if (found instanceof Map) found.set(value.variant, value);
    else if (!found) this.#byId.set(value.id, value);
    else this.#byId.set(value.id, new Map([found, value].map((each) => [each.variant, each])));
  }

  delete({ id, variant }: Value): void {
    const found = this.#byId.get(id);
    if (found instanceof Map) found.delete(variant);
    if (!(found instanceof Map) || found.size === 0) this.#byId.delete(id);
  }

  clear(): void {
    // V8 links a cleared Map's old table to its new one, which keeps the values to come alive longer.
    this.#byId = new Map();
  }
}
