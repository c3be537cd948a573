import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { defaultValueOf } from '../graphql/compat.js';
import { own } from '../support/values.js';

export type ScalarConfig = string | { input: string; output?: string };

const BUILT_IN = {
  ID: 'string',
  String: 'string',
  Int: 'number',
  Float: 'number',
  Boolean: 'boolean',
};

/** Writes GraphQL types as TypeScript, under names that clash with no other plugin's. */
export class TypeWriter {
  readonly imports = new Set<string>();
  readonly #declarations = new Map<string, string>();

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly mappers: Readonly<Record<string, string>>,
    private readonly scalars: Readonly<Record<string, ScalarConfig>>,
  ) {}

  get declarations(): string[] {
    return [...this.#declarations].map(([name, body]) => `type ${name} = ${body};`);
  }

  inputs(inputs: readonly (GraphQLArgument | GraphQLInputField)[]): string {
    if (inputs.length === 0) return 'Record<never, never>';
    const members = inputs.map((input) => {
      const isAlwaysThere = isNonNullType(input.type) || defaultValueOf(input) !== undefined;
      return `${input.name}${isAlwaysThere ? '' : '?'}: ${this.#type(input.type)}`;
    });
    return `{ ${members.join('; ')} }`;
  }

  named(type: GraphQLNamedType): string {
    const scalar = own(this.scalars, type.name);
    const mapped =
      own(this.mappers, type.name) ?? (typeof scalar === 'object' ? scalar.input : scalar);
    if (mapped) return this.#mapped(type.name, mapped);
    if (isEnumType(type)) return union(type.getValues().map(({ name }) => JSON.stringify(name)));
    if (!isObjectType(type) && !isInputObjectType(type) && !isAbstractType(type)) {
      return own(BUILT_IN, type.name) ?? 'unknown';
    }
    const name = `Checked${type.name}`;
    if (this.#declarations.has(name)) return name;
    this.#declarations.set(name, '');
    if (isInputObjectType(type)) {
      this.#declarations.set(name, this.inputs(Object.values(type.getFields())));
    } else if (isAbstractType(type)) {
      this.#declarations.set(
        name,
        union(this.schema.getPossibleTypes(type).map((each) => this.named(each))),
      );
    } else {
      const members = Object.values(type.getFields()).map(
        (field) =>
          `${field.name}${isNonNullType(field.type) ? '' : '?'}: ${this.#type(field.type)}`,
      );
      this.#declarations.set(name, `{ ${members.join('; ')} }`);
    }
    return name;
  }

  #type(type: GraphQLType): string {
    const inner = isNonNullType(type) ? type.ofType : type;
    const written = isListType(inner) ? `Array<${this.#type(inner.ofType)}>` : this.named(inner);
    return isNonNullType(type) ? written : `${written} | null`;
  }

  /** `./db#Row` is imported; anything else is a type as it stands. */
  #mapped(typeName: string, mapper: string): string {
    const at = mapper.lastIndexOf('#');
    if (at < 0) return mapper;
    const [from, name] = [mapper.slice(0, at), mapper.slice(at + 1).replace(/ as \w+$/, '')];
    this.imports.add(`import type { ${name} as Checked${typeName} } from ${JSON.stringify(from)};`);
    return `Checked${typeName}`;
  }
}

export function union(members: Iterable<string>): string {
  return [...new Set(members)].join(' | ') || 'never';
}
