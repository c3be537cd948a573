import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import {
  type GroupShape,
  KEY_TYPES,
  type Link,
  type Shape,
  type Shapes,
  type UngroupedShape,
} from './Shape.js';

/** What an entity type says about groups, as the application wrote it. */
export interface Belonging {
  readonly id?: unknown;
  readonly group?: string;
  readonly in?: string | readonly string[];
}

/** Adds `group` and `in` to each shape. Throws at the first mistake. */
export function withGroups(
  ungrouped: ReadonlyMap<string, UngroupedShape>,
  declarations: Readonly<Record<string, Belonging>>,
): Shapes {
  const shapes = new Map<string, Shape>();
  for (const shape of ungrouped.values()) {
    const declared = declarations[shape.name] ?? {};
    const group = readGroup(shape, declared);
    const twin = [...shapes.values()].find((each) => group && each.group?.type === group.type);
    // A member of one's row 7 would be a member of the other's too.
    if (twin) fail(shape, `${twin.name} has the "group" ${quote(String(group?.type))} too.`);
    const links = [...new Set([declared.in ?? []].flat())].map((name) => readIn(shape, name));
    shapes.set(shape.name, { ...shape, group, in: links });
  }
  for (const shape of shapes.values()) assertLeadsToGroups([shape], shapes);
  return shapes;
}

function readGroup(shape: UngroupedShape, { group, id = 'id' }: Belonging): GroupShape | undefined {
  if (group === undefined) return undefined;
  if (typeof id !== 'string')
    fail(shape, `a group's "id" must be a property's name, not a function.`);
  const idType = shape.properties.get(id);
  if (!idType || !KEY_TYPES.includes(idType)) {
    fail(
      shape,
      `a group must declare its ${quote(id)} in "properties", as a string, an integer or a uuid.`,
    );
  }
  return { type: group.normalize(), id, idType };
}

function readIn(shape: UngroupedShape, name: string): Link {
  const link = shape.relations.get(name);
  if (!link) {
    fail(
      shape,
      `"in" names ${quote(name)}, which is none of its relations.${didYouMean(name, shape.relations.keys())}`,
    );
  }
  if (link.isMany)
    fail(shape, `"in" takes a relation with a "key", and ${quote(name)} is to many rows.`);
  return link;
}

function assertLeadsToGroups(way: readonly Shape[], shapes: Shapes): void {
  const shape = way.at(-1) as Shape;
  for (const { relation, entity } of shape.in) {
    const above = shapes.get(entity) as Shape;
    if (way.includes(above)) {
      const circle = [...way.slice(way.indexOf(above)), above].map(({ name }) => name).join(' in ');
      fail(above, `"in" goes in a circle: ${circle}. Groups cannot form a tree.`);
    }
    if (!above.group && above.in.length === 0) {
      fail(
        shape,
        `"in" names ${quote(relation)}, but ${entity} has neither a "group" nor an "in".`,
      );
    }
    assertLeadsToGroups([...way, above], shapes);
  }
}

function fail({ name }: UngroupedShape, cause: string): never {
  throw new TypeError(`createAccess: entity ${quote(name)}: ${cause}`);
}
