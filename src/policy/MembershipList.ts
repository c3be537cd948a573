import type { GroupShape } from '../condition/Link.js';
import type { Value } from '../condition/Predicate.js';
import { assertNotRounded, readValue } from '../condition/readValue.js';
import type { Shapes } from '../condition/Shape.js';
import { isObject } from '../support/values.js';
import { readNames } from './Account.js';

export const MAX_MEMBERSHIPS = 50_000;

/** What a membership gives, apart from its group's id. Most of an account's memberships are alike. */
export interface Seat {
  readonly type: string;
  readonly roles: readonly string[];
  readonly extraPermissions: readonly string[] | undefined;
  /** Absent if no entity is a group of that type. */
  readonly group: GroupShape | undefined;
}

/** How many of the latest seats a membership is compared with, and how many look-ups go without an index. */
const FEW = 8;

/**
 * A checked copy of an account's memberships. Each event of a subscription makes one for each
 * subscriber, so it is two flat lists, with no object for each membership.
 */
export class MembershipList {
  /** In the form of their group's id type. */
  readonly ids: Value[] = [];
  /** One for each id. */
  readonly seats: Seat[] = [];
  readonly distinctSeats: Seat[] = [];
  #lookUps = 0;
  #byId: Map<Value, Seat[]> | undefined;

  /** Throws if a membership is malformed, and names it by its index. */
  constructor(given: unknown, shapes: Shapes) {
    const list: unknown = given ?? [];
    if (!Array.isArray(list)) {
      const hint = given instanceof Promise ? ' Is an await missing?' : '';
      throw new TypeError(`An account's memberships must be a list.${hint}`);
    }
    if (list.length > MAX_MEMBERSHIPS) {
      throw new RangeError(
        `An account has ${list.length} memberships, and may have ${MAX_MEMBERSHIPS}. ` +
          'Give it a role in the group above them, or a site role.',
      );
    }
    for (let index = 0; index < list.length; index++) {
      try {
        this.#add(list[index], shapes);
      } catch (cause) {
        const { message } = cause as Error;
        throw new TypeError(`An account's memberships[${index}] is not valid: ${message}`, {
          cause,
        });
      }
    }
  }

  /** The seats in one group. An outsider has none. */
  seatsIn({ type }: GroupShape, id: Value): Seat[] {
    const { ids, seats } = this;
    const found: Seat[] = [];
    if (++this.#lookUps > FEW) {
      for (const seat of (this.#byId ??= this.#index()).get(id) ?? [])
        if (seat.type === type) found.push(seat);
    } else {
      for (let at = ids.indexOf(id); at >= 0; at = ids.indexOf(id, at + 1))
        if (seats[at]?.type === type) found.push(seats[at] as Seat);
    }
    return found;
  }

  #index(): Map<Value, Seat[]> {
    const byId = new Map<Value, Seat[]>();
    this.ids.forEach((id, at) => {
      const seat = this.seats[at] as Seat;
      if (!byId.get(id)?.push(seat)) byId.set(id, [seat]);
    });
    return byId;
  }

  #add(given: unknown, shapes: Shapes): void {
    if (!isObject(given)) throw new TypeError('it must be { type, id, roles }.');
    const { type, id, roles, extraPermissions } = given;
    if (typeof type !== 'string' || type === '')
      throw new TypeError('"type" must be a non-empty string.');
    assertNotRounded(id, '"id"');
    if (typeof id === 'string' ? id === '' : typeof id !== 'bigint' && !Number.isSafeInteger(id))
      throw new TypeError('"id" must be a non-empty string, a bigint or an integer below 2^53.');
    const seat = this.#seatOf(type, roles, extraPermissions, shapes);
    const value = seat.group && readValue(seat.group.idType, id);
    if (value === undefined) return;
    this.ids.push(value);
    this.seats.push(seat);
  }

  #seatOf(given: string, roles: unknown, extra: unknown, shapes: Shapes): Seat {
    const known = this.distinctSeats;
    for (let at = known.length - 1; at >= 0 && at >= known.length - FEW; at--) {
      const seat = known[at] as Seat;
      if (seat.type === given && isCopy(seat.roles, roles) && isCopy(seat.extraPermissions, extra))
        return seat;
    }
    const type = given.normalize();
    let group: GroupShape | undefined;
    for (const shape of shapes.values()) if (shape.group?.type === type) group = shape.group;
    const extraPermissions = readNames(extra ?? undefined, '"extraPermissions"');
    const seat = {
      type,
      roles: readNames(roles ?? null, '"roles"') ?? [],
      extraPermissions,
      group,
    };
    known.push(seat);
    return seat;
  }
}

function isCopy(names: readonly string[] | undefined, given: unknown): boolean {
  if (!names || !Array.isArray(given)) return !names && given == null;
  for (let at = 0; at < names.length; at++) if (names[at] !== given[at]) return false;
  return names.length === given.length;
}
