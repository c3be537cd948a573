import type { Shape, Shapes } from '../../condition/Shape.js';

/** The shape that stands for every entity. */
export const ANY_ROW = '';

/** For a tool that knows no entities: a row that may be in one group of each type. */
export function standInShapes(groupTypes: readonly string[]): Shapes {
  const bare = { properties: new Map(), relations: new Map(), group: undefined, in: [] };
  const groups = groupTypes.map((type): Shape => ({
    ...bare,
    name: type,
    group: { type, id: 'id', idType: 'string' },
  }));
  const links = groupTypes.map(
    (type) =>
      ({
        relation: type,
        entity: type,
        isMany: false,
        from: type,
        to: 'id',
        type: 'string',
      }) as const,
  );
  const shapes = [...groups, { ...bare, name: ANY_ROW, in: links }];
  return new Map(shapes.map((shape) => [shape.name, shape]));
}
