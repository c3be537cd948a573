import { PGlite } from '@electric-sql/pglite';
import type { Filter } from 'fieldgate';
import { type SqlFilter, toSql } from 'fieldgate/sql';

export interface ThingRow {
  id: string;
  type: string;
  name: string;
  flags: number;
  notes: string | null;
}

export interface ProfileRow {
  id: string;
  editableIds: string[];
}

export interface ThingTypeRow {
  id: string;
  label: string;
}

const SETUP = `
  create table thing_types (id text primary key, label text not null);
  create sequence thing_ids;
  create table things (
    id text primary key default nextval('thing_ids'),
    type text not null references thing_types,
    name text not null,
    flags integer not null default 0,
    notes text
  );
  create table profiles (id text primary key, "editableIds" text[] not null);

  insert into thing_types values ('gadget', 'Gadget'), ('widget', 'Widget');
  insert into things (type, name, flags, notes) values
    ('gadget', 'Pocket compass', 0, 'Points a little east.'),
    ('gadget', 'Wind-up torch', 1, null),
    ('widget', 'Brass hinge', 0, 'Reorder in spring.'),
    ('widget', 'Skeleton key', 3, 'Keep in the safe.');
  insert into profiles values ('editor', '{1,3}'), ('admin', '{1,2,3,4}');
`;

function whereOf(filter: Filter): SqlFilter {
  return toSql(filter, { dialect: 'postgres', tables: { Thing: { table: 'things' } } });
}

/** The example's rows, in a PostgreSQL that runs inside this process and starts afresh each time. */
export class Database {
  private constructor(private readonly sql: PGlite) {}

  static async open(): Promise<Database> {
    const sql = await PGlite.create();
    await sql.exec(SETUP);
    return new Database(sql);
  }

  thingTypes(): Promise<ThingTypeRow[]> {
    return this.#rows('select * from thing_types order by id');
  }

  things(filter: Filter, limit: number, offset: number): Promise<ThingRow[]> {
    const { text, values } = whereOf(filter);
    const page = `limit $${values.length + 1} offset $${values.length + 2}`;
    return this.#rows(
      `select * from things where ${text} order by id::integer ${page}`,
      ...values,
      limit,
      offset,
    );
  }

  async countThings(filter: Filter): Promise<number> {
    const { text, values } = whereOf(filter);
    const [row] = await this.#rows<{ total: number }>(
      `select count(*)::integer as total from things where ${text}`,
      ...values,
    );
    return row?.total ?? 0;
  }

  thingsByIds(ids: string[]): Promise<ThingRow[]> {
    return this.#rows('select * from things where id = any($1)', ids);
  }

  profilesByIds(ids: string[]): Promise<ProfileRow[]> {
    return this.#rows('select * from profiles where id = any($1)', ids);
  }

  createThing(type: string, name: string): Promise<ThingRow | null> {
    return this.#thing(
      'insert into things (type, name) select id, $2 from thing_types where id = $1 returning *',
      type,
      name,
    );
  }

  renameThing(id: string, name: string): Promise<ThingRow | null> {
    return this.#thing('update things set name = $2 where id = $1 returning *', id, name);
  }

  flagThing(id: string, flags: number): Promise<ThingRow | null> {
    return this.#thing('update things set flags = $2 where id = $1 returning *', id, flags);
  }

  deleteThing(id: string): Promise<ThingRow | null> {
    return this.#thing('delete from things where id = $1 returning *', id);
  }

  close(): Promise<void> {
    return this.sql.close();
  }

  async #thing(query: string, ...values: unknown[]): Promise<ThingRow | null> {
    return (await this.#rows<ThingRow>(query, ...values))[0] ?? null;
  }

  async #rows<Row>(query: string, ...values: unknown[]): Promise<Row[]> {
    return (await this.sql.query<Row>(query, values)).rows;
  }
}
