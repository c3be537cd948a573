import { ConditionError } from '../../condition/ConditionPlace.js';
import type { Link } from '../../condition/Link.js';
import { matches, type Truth } from '../../condition/matches.js';
import type { GroupTest, ReachesPredicate } from '../../condition/Predicate.js';
import { JoiningRow, keyAt, newKeyOf, UnknownValue, valueOf } from '../../condition/rowValues.js';
import {
  all,
  andThen,
  attempt,
  isPromise,
  type MaybePromise,
  mayGoUnawaited,
} from '../../support/maybePromise.js';
import { conditionFrom } from '../Caller.js';
import type { Wording } from '../runs/BoundCheck.js';
import type { Entity } from './Entity.js';
import { Match, type MatchHost, type Walker } from './Match.js';

const LIMITS = { levels: 100, rows: 100_000 };

/** A row that a path has led to. One from a to-many relation is at hand, and any other is yet to be loaded. */
interface Reached {
  readonly key: string;
  readonly id: string;
  readonly row?: object;
}

/** What one row says, whichever walk comes to it. */
interface Stop {
  readonly id: string;
  /** The record of all that it took to tell. */
  readonly read: Match;
  /** Undefined if this row, or the way on from it, rests on a value that is unknown. */
  isGoal: Truth;
  readonly next: Reached[];
  /** Set if no step is taken from it: it is missing, or it fails `while`. */
  end?: 'missing' | 'while';
  failure?: { readonly error: unknown };
}

/** What `why` says of a row that a walk came to. */
export type Visit = Readonly<Pick<Stop, 'id' | 'isGoal' | 'end'>>;

/** One walk, breadth first. */
interface Search {
  readonly match: Match;
  readonly seen: Set<string>;
  level: Reached[];
  depth: number;
  truth: Truth;
}

/** Throws rather than answer from a part of the tree. */
export function assertWithinLimits(entity: string, levels: number, rows: number): void {
  if (levels <= LIMITS.levels && rows <= LIMITS.rows) return;
  const limit = levels > LIMITS.levels ? `${LIMITS.levels} levels` : `${LIMITS.rows} rows`;
  throw new ConditionError(`A walk from a row of ${entity} goes past ${limit}.`);
}

/** All the walks for one `REACHES` in one operation. They judge each row once, and load each level in one batch. */
export class Walk implements Walker {
  readonly #stops = new Map<string, Stop | 'pending'>();
  #pending = 0;
  #idle: { readonly promise: Promise<void>; resolve(): void } | undefined;

  constructor(
    private readonly host: MatchHost,
    private readonly entity: Entity,
    private readonly reaches: ReachesPredicate<GroupTest>,
  ) {}

  from(match: Match, row: object, id: string | undefined): MaybePromise<Truth> {
    return this.#search(searchFrom(match, id === undefined ? this.#atHand(row) : this.#byId(id)));
  }

  /** The rows that the walk from this one comes to, the nearest first. */
  async visits(match: Match, id: string): Promise<Visit[]> {
    const search = searchFrom(match, this.#byId(id));
    await this.#search(search);
    return [...search.seen].map((key) => this.#stops.get(key) as Stop);
  }

  #search(search: Search): MaybePromise<Truth> {
    const { match, seen } = search;
    while (search.level.length > 0) {
      assertWithinLimits(this.entity.name, search.depth, seen.size);
      const stops = search.level.map((reached) => this.#stopAt(reached, match.wording));
      // All walks wait for all rows, so that they ask for the next level together.
      if (stops.includes('pending')) return this.#whenIdle().then(this.#search.bind(this, search));
      const settled = stops as Stop[];
      for (const { read } of settled) match.use(read);
      if (settled.some(({ isGoal }) => isGoal)) return true;
      search.level = [];
      search.depth++;
      for (const { failure, isGoal, next } of settled) {
        if (failure) throw failure.error;
        if (isGoal === undefined) search.truth = undefined;
        for (const reached of next)
          if (seen.size < seen.add(reached.key).size) search.level.push(reached);
      }
    }
    return search.truth;
  }

  #stopAt(reached: Reached, wording: Wording): Stop | 'pending' {
    const known = this.#stops.get(reached.key);
    if (known) return known;
    const read = new Match(this.host, wording, ANY_ROW);
    const stop: Stop = { id: reached.id, read, isGoal: false, next: [] };
    const judged = attempt(
      () => this.#judge(stop, reached),
      () => undefined,
      (error) => void (stop.failure = { error }),
    );
    this.#stops.set(reached.key, judged ? 'pending' : stop);
    if (!judged) return stop;
    this.#pending++;
    void judged.then(() => {
      this.#stops.set(reached.key, stop);
      if (--this.#pending > 0) return;
      this.#idle?.resolve();
      this.#idle = undefined;
    });
    return 'pending';
  }

  #judge(stop: Stop, { id, row }: Reached): MaybePromise<unknown> {
    const { entity, reaches } = this;
    const { read } = stop;
    const judge = (values: object): MaybePromise<unknown> =>
      andThen(matches(reaches.where, entity.name, values, read), (isGoal) => {
        stop.isGoal = isGoal;
        if (isGoal) return undefined;
        return andThen(matches(reaches.while, entity.name, values, read), (goesOn) => {
          if (goesOn === undefined) stop.isGoal = undefined;
          if (goesOn === false) stop.end = 'while';
          return (
            goesOn &&
            allOrFirstError(reaches.paths, (path) => this.#follow(stop, path, entity.name, values))
          );
        });
      });
    if (row) {
      read.use(this.host.useForNow());
      return judge(row);
    }
    return andThen(this.host.propertiesOf(entity, id), (found) => {
      read.useAsOwn(id, found);
      return found.row ? judge(found.row) : (stop.end = 'missing');
    });
  }

  #follow(
    stop: Stop,
    [link, ...rest]: readonly Link[],
    from: string,
    row: object,
  ): MaybePromise<unknown> {
    if (!link) return void stop.next.push(this.#atHand(row));
    let key: string | undefined;
    try {
      key = keyAt(from, row, link);
    } catch (error) {
      if (!(error instanceof UnknownValue)) throw error;
      stop.isGoal = undefined;
    }
    if (!key) return undefined;
    const onward = (found: object): MaybePromise<unknown> =>
      found instanceof JoiningRow
        ? (stop.isGoal = undefined)
        : this.#follow(stop, rest, link.entity, found);
    if (link.isMany) {
      stop.read.use(this.host.useForNow());
      return andThen(this.host.linkedRows(from, link, key), (rows) =>
        allOrFirstError(rows, onward),
      );
    }
    if (rest.length === 0) return void stop.next.push(this.#byId(key));
    const other = this.host.caller.engine.entity(link.entity);
    return andThen(this.host.propertiesOf(other, key), (found) => {
      stop.read.use(found);
      return found.row && onward(found.row);
    });
  }

  #byId(id: string): Reached {
    return { key: this.entity.keyOf(id), id };
  }

  #atHand(row: object): Reached {
    const id =
      newKeyOf(row) ?? String(valueOf(this.entity.name, row, this.reaches.id, this.reaches.type));
    return { key: id, id, row };
  }

  #whenIdle(): Promise<void> {
    if (!this.#idle) {
      let resolve!: () => void;
      const promise = new Promise<void>((settle) => (resolve = settle));
      this.#idle = { promise, resolve };
    }
    return this.#idle.promise;
  }
}

const ANY_ROW = conditionFrom(true);

function searchFrom(match: Match, start: Reached): Search {
  return { match, seen: new Set([start.key]), level: [start], depth: 0, truth: false };
}

/** If one item throws at once, an earlier one may still reject, and nothing would be waiting for that. */
function allOrFirstError<Item>(
  items: readonly Item[],
  work: (item: Item) => MaybePromise<unknown>,
): MaybePromise<unknown> {
  return all(
    items.map((item) => {
      const done = work(item);
      return isPromise(done) ? mayGoUnawaited(done) : done;
    }),
  );
}
