let lastId = 0;

/** What some roles hold together. Accounts with equal permissions share one instance. */
export class PermissionSet {
  /** Never reused, so a set that was evicted and made again can only cause a cache miss. */
  readonly id = ++lastId;

  constructor(
    readonly isAdmin: boolean,
    private readonly indexes: ReadonlyMap<string, number>,
    private readonly bits: Uint8Array,
  ) {}

  /** `name` must be in NFC. */
  has(name: string): boolean {
    if (this.isAdmin) return true;
    const index = this.indexes.get(name);
    return index !== undefined && ((this.bits[index >> 3] ?? 0) & (1 << (index & 7))) !== 0;
  }

  /** In order. For an admin, every name that is defined or granted. */
  names(): string[] {
    return [...this.indexes.keys()].filter((name) => this.has(name)).sort();
  }
}
