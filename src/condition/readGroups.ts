import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import { type Declaration, placeOfEntity, refuseDeclaration } from './Declaration.js';
import { type GroupShape, KEY_TYPES, type Link } from './Link.js';
import {
  groupTypesOf,
  ringOf,
  type Shape,
  type Shapes,
  shapesAbove,
  type UngroupedShape,
} from './Shape.js';

/** Adds `group` and `in` to each shape. */
export function withGroups(
  ungrouped: ReadonlyMap<string, UngroupedShape>,
  declarations: Readonly<Record<string, Declaration>>,
): Shapes {
  const shapes = new Map<string, Shape>();
  for (const shape of ungrouped.values()) {
    const where = placeOfEntity(shape.name);
    const declared = declarations[shape.name] ?? {};
    const group = readGroup(where, shape, declared);
    const twin = [...shapes.values()].find((each) => group && each.group?.type === group.type);
    // A member of one's row 7 would be a member of the other's too.
    if (twin)
      refuseDeclaration(where, `${twin.name} has the "group" ${quote(String(group?.type))} too.`);
    const links = [...new Set([declared.in ?? []].flat())].map((name) =>
      readIn(where, shape, name),
    );
    shapes.set(shape.name, { ...shape, group, in: links, circles: [] });
  }
  for (const shape of shapes.values()) assertLeadsToGroups(shape, shapes);
  const heads = headsOfCircles(shapes);
  return new Map(
    [...shapes].map(([name, shape]) => [name, { ...shape, circles: heads.get(shape) ?? [] }]),
  );
}

function readGroup(
  where: string,
  shape: UngroupedShape,
  { group, id = 'id' }: Declaration,
): GroupShape | undefined {
  if (group === undefined) return undefined;
  if (typeof id !== 'string')
    refuseDeclaration(where, `a group's "id" must be a property's name, not a function.`);
  const idType = shape.properties.get(id);
  if (!idType || !KEY_TYPES.includes(idType)) {
    const types = 'a string, an integer or a uuid';
    refuseDeclaration(where, `a group must declare its ${quote(id)} in "properties", as ${types}.`);
  }
  return { type: group.normalize(), id, idType };
}

function readIn(where: string, shape: UngroupedShape, name: string): Link {
  const link = shape.relations.get(name);
  if (!link) {
    const hint = didYouMean(name, shape.relations.keys());
    refuseDeclaration(where, `"in" names ${quote(name)}, which is none of its relations.${hint}`);
  }
  return link;
}

function assertLeadsToGroups(shape: Shape, shapes: Shapes): void {
  for (const { relation, entity } of shape.in) {
    const above = shapes.get(entity) as Shape;
    if (groupTypesOf(above, shapes).size > 0) continue;
    const cause =
      above.in.length === 0
        ? 'has neither a "group" nor an "in"'
        : 'leads to no entity that has a "group"';
    // Otherwise the mistake is further up, and is named there.
    if (above.in.length === 0 || shapesAbove(above, shapes).has(above))
      refuseDeclaration(
        placeOfEntity(shape.name),
        `"in" names ${quote(relation)}, but ${entity} ${cause}.`,
      );
  }
}

/** Where `in` goes round, picks one entity that every circle there passes, and gives it those circles. */
function headsOfCircles(shapes: Shapes): Map<Shape, Link[][]> {
  const heads = new Map<Shape, Link[][]>();
  for (const shape of shapes.values()) {
    const ring = ringOf(shape, shapes);
    if (ring.length === 0 || ring.some((each) => heads.has(each))) continue;
    const candidates = ring.filter(({ id, properties }) =>
      KEY_TYPES.includes(properties.get(id ?? '')),
    );
    const head = [...candidates.filter(({ group }) => group), ...candidates].find((each) =>
      circlesOf([each], ring),
    );
    if (!head) {
      const names = ring.map(({ name }) => name).join(', ');
      refuseDeclaration(
        placeOfEntity(shape.name),
        `"in" goes in several circles among ${names}, and no one entity is on all of them.`,
      );
    }
    heads.set(head, circlesOf([head], ring) as Link[][]);
  }
  return heads;
}

/** The paths from the end of `way` to its start. Nothing if one meets another entity twice. */
function circlesOf(way: readonly Shape[], ring: readonly Shape[]): Link[][] | undefined {
  const paths: Link[][] = [];
  for (const link of way.at(-1)?.in ?? []) {
    const next = ring.find(({ name }) => name === link.entity);
    if (!next) continue;
    const rest =
      next === way[0] ? [[]] : way.includes(next) ? undefined : circlesOf([...way, next], ring);
    if (!rest) return undefined;
    paths.push(...rest.map((path) => [link, ...path]));
  }
  return paths;
}
