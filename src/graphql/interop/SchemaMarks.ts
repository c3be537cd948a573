import type { Engine } from '../../engine/Engine.js';
import type { SchemaPlan } from '../plan/Plan.js';

/** A schema, a type or a field. */
export interface Markable {
  extensions: Readonly<Record<string, unknown>>;
}

interface Mark<Owner> {
  readonly owner: Owner;
  /** The mark that the schema had before, which may be another engine's. */
  readonly earlier: Mark<Owner> | undefined;
}

/** Tells who guarded a schema's parts, also after tools have copied the schema or merged it. */
export class SchemaMarks<Owner extends { readonly engine: Engine }> {
  readonly #marks = new WeakMap<object, Mark<Owner>>();

  add(owner: Owner, { schema, fields }: SchemaPlan): void {
    // A function survives the tools that copy or merge extensions.
    const fieldgate = (): void => undefined;
    this.#marks.set(fieldgate, { owner, earlier: this.#markOf(schema) });
    const parts = new Set<Markable>([schema]);
    for (const { parentType, field } of fields.values()) parts.add(parentType).add(field);
    // With a prototype, graphql 16 would drop its symbols from the next copy.
    for (const part of parts)
      part.extensions = Object.assign(Object.create(null), part.extensions, { fieldgate });
  }

  /** The engine's newest mark on the first of these that has one. */
  find(engine: Engine, parts: readonly (Markable | undefined)[]): Owner | undefined {
    for (const part of parts) {
      for (let mark = this.#markOf(part); mark; mark = mark.earlier) {
        if (mark.owner.engine === engine) return mark.owner;
      }
    }
    return undefined;
  }

  #markOf(part: Markable | undefined): Mark<Owner> | undefined {
    return this.#marks.get(part?.extensions?.fieldgate as object);
  }
}
