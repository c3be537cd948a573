import { toSql } from 'fieldgate/sql';
import { placeholders, quoteName } from '../filters/tables.js';
import { ENTITIES, propertiesOf } from './world.js';

const TYPES = {
  postgres: { integer: 'integer', string: 'text', uuid: 'uuid' },
  sqlite: { integer: 'integer', string: 'text', uuid: 'text' },
  mysql: { integer: 'integer', string: 'varchar(99)', uuid: 'char(36)' },
};
const TABLES = Object.fromEntries(Object.keys(ENTITIES).map((table) => [table, { table }]));

/** A world's rows in a database, which is all that the server reads. */
export class Tables {
  constructor(db, dialect, world) {
    Object.assign(this, { db, dialect, world });
  }

  #quote = (name) => quoteName(this.dialect, name);

  async create() {
    for (const entity of Object.keys(ENTITIES)) {
      const columns = Object.entries(propertiesOf(this.world, entity));
      const definitions = columns.map(
        ([name, kind]) => `${this.#quote(name)} ${TYPES[this.dialect][kind]}`,
      );
      await this.db.query(`drop table if exists ${this.#quote(entity)}`);
      await this.db.query(`create table ${this.#quote(entity)} (${definitions.join(', ')})`);
      await this.write(entity, this.world.rows[entity]);
      // Without statistics, PostgreSQL expects large tables and spends seconds compiling queries.
      if (this.dialect === 'postgres') await this.db.query(`analyze ${this.#quote(entity)}`);
    }
    return this;
  }

  /** Replaces all rows. */
  async write(entity, rows) {
    await this.db.query(`delete from ${this.#quote(entity)}`);
    const names = Object.keys(propertiesOf(this.world, entity));
    const values = rows.flatMap((row) => names.map((name) => row[name]));
    const marks = placeholders(this.dialect, values).split(', ');
    const tuples = rows.map(() => `(${marks.splice(0, names.length)})`);
    await this.db.query(`insert into ${this.#quote(entity)} values ${tuples}`, values);
  }

  select(entity, { text, values } = { text: '1 = 1' }) {
    return this.db.query(`select * from ${this.#quote(entity)} where ${text}`, values);
  }

  filtered = (filter) =>
    this.select(filter.entity, toSql(filter, { dialect: this.dialect, tables: TABLES }));

  /** As an application's loader may, it also finds rows whose key differs in case. */
  loaderOf(entity, column) {
    const key = `lower(cast(${this.#quote(column)} as ${this.dialect === 'mysql' ? 'char' : 'text'}))`;
    return (ids) =>
      this.select(entity, {
        text: `${key} in (${placeholders(this.dialect, ids)})`,
        values: ids.map((id) => id.toLowerCase()),
      });
  }
}
