import { assertNames } from '../../result/assertNames.js';
import { distinct } from '../../result/cacheability.js';
import type { Logger } from '../../support/Logger.js';
import { isObject, quote } from '../../support/values.js';
import type { EntityType } from '../options.js';
import { toId } from './toId.js';

/** An entity type, with its defaults filled in and its loader's answers checked. */
export class Entity {
  readonly varyBy: readonly string[];
  #usesContext = false;

  constructor(
    readonly name: string,
    private readonly type: EntityType,
    private readonly logger: Logger,
  ) {
    this.varyBy = distinct(type.varyBy ?? []);
    if (type.load.length > 1) this.#noteUseOfContext();
  }

  /** Whether the loader may read from something as old as the request, such as a transaction. */
  get usesContext(): boolean {
    return this.#usesContext || this.type.varyBy !== undefined;
  }

  get maxAge(): number {
    // The context may choose the database, and then one tenant's row would answer for another's.
    return this.#usesContext ? 0 : (this.type.maxAge ?? 0);
  }

  tag(id: string): string {
    return `${this.name}:${id}`;
  }

  /** The entity's own id for one that a caller gave. */
  parseId(given: unknown): string | undefined {
    const id = toId(given);
    return id === undefined || !this.type.parseId ? id : toId(this.type.parseId(id));
  }

  idOf(row: object): string {
    const { id = 'id' } = this.type;
    const found = toId(typeof id === 'function' ? id(row) : (row as Record<string, unknown>)[id]);
    if (found !== undefined) return found;
    throw new TypeError(`A row of the entity ${quote(this.name)} has no id. Set its "id" option.`);
  }

  /** A row's own tag, and those that the application gives it. */
  tagsOf(row: object | null, own: readonly string[]): readonly string[] {
    if (!row || !this.type.tags) return own;
    const more = this.type.tags(row);
    assertNames(more, `The "tags" of the entity "${this.name}"`);
    return distinct([...own, ...more]);
  }

  async fetch(ids: string[], context: unknown): Promise<object[]> {
    const answer: unknown = await this.type.load(ids, this.#watch(context));
    let isValid = isObject(answer) && Symbol.iterator in answer;
    const rows: object[] = [];
    for (const row of isValid ? (answer as Iterable<unknown>) : []) {
      if (row instanceof Error) throw row;
      if (isObject(row)) rows.push(row);
      else isValid &&= row == null;
    }
    if (isValid) return rows;
    throw new TypeError(`The loader of the entity ${quote(this.name)} must return a list of rows.`);
  }

  /** A loader with a rest or default parameter can reach the context without declaring it. */
  #watch(context: unknown): unknown {
    if (this.usesContext || this.maxAge === 0 || context == null) return context;
    if (!isObject(context)) {
      this.#noteUseOfContext();
      return context;
    }
    const use = <T>(value: T): T => {
      this.#noteUseOfContext();
      return value;
    };
    return new Proxy(context, {
      get: (target, key) => use(Reflect.get(target, key)),
      has: (target, key) => use(Reflect.has(target, key)),
      ownKeys: (target) => use(Reflect.ownKeys(target)),
    });
  }

  #noteUseOfContext(): void {
    if (this.usesContext) return;
    if (this.maxAge > 0) {
      this.logger.warn(
        `The loader of the entity ${quote(this.name)} uses the context, so its "maxAge" is taken ` +
          'as 0. Set "varyBy" to the cache contexts that choose its rows, or to [] if none does.',
      );
    }
    this.#usesContext = true;
  }
}
