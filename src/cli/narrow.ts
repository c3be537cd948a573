import { getNamedType, type GraphQLSchema, isAbstractType } from 'graphql';
import { isListed, listItems, type SchemaItem } from '../audit/listItems.js';
import { roleColumns } from '../audit/matrix.js';
import { gatesWithin } from '../graphql/plan/Plan.js';
import { didYouMean } from '../support/didYouMean.js';
import { getOrCreate, quote } from '../support/values.js';
import type { SoundProject } from './loadProject.js';
import { UsageError } from './output.js';

export interface Narrowing {
  readonly role?: readonly string[] | undefined;
  readonly only?: readonly string[] | undefined;
  readonly hideOpen?: boolean | undefined;
}

/** The roles and rows that `--role` and `--only` choose. A name need be known in only one project. */
export function narrow(
  projects: readonly SoundProject[],
  { role, only }: Narrowing,
): { roles: string[]; coordinates: string[] } {
  return { roles: chooseRoles(projects, role), coordinates: chooseCoordinates(projects, only) };
}

function chooseRoles(projects: readonly SoundProject[], given: Narrowing['role']): string[] {
  const known = new Set(projects.flatMap(({ policy }) => roleColumns(policy)));
  const ids = given && readRoleIds(given, known);
  return [...known].filter((id) => !ids || ids.includes(id));
}

/** The ids after `--role`, in NFC. Throws if one is unknown. */
export function readRoleIds(given: readonly string[], known: ReadonlySet<string>): string[] {
  const ids = given.map((id) => id.normalize());
  const unknown = ids.find((id) => !known.has(id));
  if (unknown === undefined) return ids;
  throw new UsageError(`Unknown role ${quote(unknown)}.${didYouMean(unknown, known)}`);
}

function chooseCoordinates(projects: readonly SoundProject[], only: Narrowing['only']): string[] {
  const sides = projects.map(({ plan }) => listItems(plan));
  const items = sides.flatMap((side) => [...side.values()]);
  const leavesGuards = ({ coordinate, type }: SchemaItem): boolean =>
    type !== undefined &&
    sides.some(
      (side) => getNamedType(side.get(coordinate)?.type ?? type).name !== getNamedType(type).name,
    ) &&
    projects.some(({ plan }) => gatesWithin(plan, type).length > 0);
  // An input is listed if either side guards it, so that taking its rule or its guarded type away shows.
  const rows = new Set(
    items
      .filter((item) => isListed(item) || leavesGuards(item))
      .map(({ coordinate }) => coordinate),
  );
  if (!only) return [...rows];

  const schemas = projects.map(({ plan }) => plan.schema);
  const rowsByName = new Map<string, string[]>();
  for (const name of schemas.flatMap((schema) => Object.keys(schema.getTypeMap())))
    rowsByName.set(name, []);
  const standsFor = abstractTypesOfObjects(schemas);
  for (const { coordinate, typeName } of items) {
    const field = coordinate.replace(/\(.*/, '');
    const names = [typeName, field, coordinate];
    for (const { name, fields } of standsFor.get(typeName) ?? []) {
      names.push(name);
      if (fields.includes(field.slice(typeName.length + 1)))
        names.push(...[field, coordinate].map((each) => name + each.slice(typeName.length)));
    }
    for (const name of names) {
      const list = getOrCreate(rowsByName, name, (): string[] => []);
      if (rows.has(coordinate)) list.push(coordinate);
    }
  }

  const chosen = new Set(
    only.flatMap((name) => {
      const list = rowsByName.get(name);
      if (!list) {
        throw new UsageError(
          `Unknown type or coordinate ${quote(name)}.${didYouMean(name, rowsByName.keys())}`,
        );
      }
      // A name that chooses nothing would let `--fail-on-gain` pass for ever.
      if (list.length === 0) {
        throw new UsageError(
          `${quote(name)} has no rows: only fields and guarded inputs do. Name a field that uses it.`,
        );
      }
      return list;
    }),
  );
  return [...rows].filter((coordinate) => chosen.has(coordinate));
}

interface AbstractType {
  readonly name: string;
  readonly fields: readonly string[];
}

/** By object type, the interfaces and unions that it belongs to. */
function abstractTypesOfObjects(schemas: readonly GraphQLSchema[]): Map<string, AbstractType[]> {
  const found = new Map<string, AbstractType[]>();
  for (const schema of schemas) {
    for (const type of Object.values(schema.getTypeMap()).filter(isAbstractType)) {
      const fields = 'getFields' in type ? Object.keys(type.getFields()) : [];
      for (const { name } of schema.getPossibleTypes(type))
        getOrCreate(found, name, (): AbstractType[] => []).push({ name: type.name, fields });
    }
  }
  return found;
}
