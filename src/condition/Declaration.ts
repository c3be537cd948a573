import { quote } from '../support/values.js';

/** The parts of an entity type that conditions and groups use, as the application wrote them. */
export interface Declaration {
  readonly id?: unknown;
  readonly group?: string;
  readonly in?: string | readonly string[];
  readonly exists?: unknown;
  readonly properties?: Readonly<Record<string, unknown>>;
  readonly relations?: Readonly<Record<string, unknown>>;
}

export const placeOfEntity = (name: string): string => `entity ${quote(name)}`;

export function refuseDeclaration(where: string, cause: string): never {
  throw new TypeError(`createAccess: ${where}: ${cause}`);
}
