import fc from 'fast-check';

/** Choices that a seed repeats. */
export class Random {
  #numbers;

  constructor(seed) {
    const naturals = fc.nat(2 ** 30);
    this.#numbers = (function* () {
      for (let round = 0; ; round++) {
        yield* fc.sample(naturals, { seed: seed * 7919 + round, numRuns: 5000, unbiased: true });
      }
    })();
  }

  below = (limit) => this.#numbers.next().value % limit;
  chance = (percent) => this.below(100) < percent;
  pick = (list) => list[this.below(list.length)];
  list = (min, max, make) => Array.from({ length: min + this.below(max - min + 1) }, () => make());

  shuffle(list) {
    const left = [...list];
    return list.map(() => left.splice(this.below(left.length), 1)[0]);
  }
}
