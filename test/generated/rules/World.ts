import {
  getNullableType,
  isEnumType,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
} from 'graphql';
import { hash } from './hash.js';

export const OBJECTS = ['A', 'B', 'C', 'D'];
export const IDS = ['1', '2', '3'];
export const MISSING_ID = '4';

export const OWNERS = ['alice', 'bob', 'carol'];

/** Mostly an id that has a row. */
const someId = (n) => (n % 10 === 0 ? MISSING_ID : IDS[n % 3]);

/** Mostly one id, but also none or a list. */
const someIds = (n) =>
  [null, [], [someId(hash(n, 1)), someId(hash(n, 2))], [null, someId(hash(n, 1))]][n % 8] ??
  (n % 8 === 0 ? null : someId(hash(n)));

const objectOf = (__typename, id, n) => ({
  __typename,
  id,
  ref: someId(hash(n, 'ref')),
  ...(hash(n, 'lacks') % 8 > 0 && { links: someIds(hash(n, 'links')) }),
  owner: OWNERS[hash(n, 'owner') % 3],
  open: hash(n, 'open') % 3 > 0,
  n,
});

/**
 * The application's data, with no access control. What a resolver returns disagrees with the row of
 * the same id, so that a decision made from the wrong one shows.
 */
export class World {
  #renames = 0;

  constructor(salt) {
    this.salt = salt;
    this.rows = OBJECTS.flatMap((type) =>
      IDS.map((id) => objectOf(type, id, hash(salt, type, id))),
    );
  }

  row(type, id) {
    return this.rows.find((row) => row.__typename === type && row.id === id);
  }

  /** What an `idFrom` function finds. */
  find(name, args) {
    const n = hash(this.salt, this.#renames, name, args.id, args.count, args.filter);
    return name === 'slug' ? someId(n) : someIds(n);
  }

  /** Changes what `find` gives. Nothing is invalidated for it. */
  rename() {
    this.#renames++;
  }

  /** Changes what checks make of a row. */
  write(type, id) {
    const row = this.row(type, id);
    row.open = !row.open;
    row.owner = OWNERS[(OWNERS.indexOf(row.owner) + 1) % 3];
  }

  /** Names one call of a resolver. Its value depends on nothing else. */
  callOf(type, field, parent, args) {
    return `${type.name}.${field.name} #${hash(this.salt, type.name, field.name, parent?.n, args)}`;
  }

  resolve(schema, type, field, parent, args) {
    if (field.name === 'id') return parent.id;
    if (field.name === 'row') return { ...this.row(args.type, args.id) };
    return valueOf(schema, field.type, hash(this.callOf(type, field, parent, args)));
  }
}

function valueOf(schema, wrapped, n) {
  if (!isNonNullType(wrapped) && hash(n, 'null') % 10 === 0) return null;
  const type = getNullableType(wrapped);
  if (isListType(type)) {
    const length = [0, 1, 2, 2, 3, 3][n % 6];
    return Array.from({ length }, (_, index) => valueOf(schema, type.ofType, hash(n, index)));
  }
  if (isEnumType(type)) {
    const names = type.getValues().map(({ name }) => name);
    return names.sort()[n % names.length];
  }
  if (isLeafType(type)) return n;
  const types = isAbstractType(type) ? schema.getPossibleTypes(type) : [type];
  const names = types.map(({ name }) => name).sort();
  return objectOf(names[n % names.length], someId(hash(n, 'id')), n);
}
