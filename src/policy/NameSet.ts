/** Some of a policy's permission names, in a bit for each. It has no room for any other name. */
export class NameSet {
  private constructor(
    private readonly indexes: ReadonlyMap<string, number>,
    private readonly bits: Uint8Array,
  ) {}

  static empty(indexes: ReadonlyMap<string, number>): NameSet {
    return new NameSet(indexes, new Uint8Array(Math.ceil(indexes.size / 8)));
  }

  /** Equal for equal sets of one policy. */
  get key(): string {
    return Buffer.from(this.bits).toString('latin1');
  }

  has(name: string): boolean {
    const index = this.indexes.get(name);
    return index !== undefined && ((this.bits[index >> 3] ?? 0) & (1 << (index & 7))) !== 0;
  }

  names(): string[] {
    return [...this.indexes.keys()].filter((name) => this.has(name));
  }

  with(names: Iterable<string>): NameSet {
    const bits = this.bits.slice();
    for (const name of names) {
      const index = this.indexes.get(name);
      if (index !== undefined) bits[index >> 3] = (bits[index >> 3] ?? 0) | (1 << (index & 7));
    }
    return new NameSet(this.indexes, bits);
  }
}
