import { runEach } from './runEach.js';

/** Tasks take turns among them, so a member of 50 may see 5%, spread over the whole table. */
const PROJECTS = 1000;
const ORGS = 100;

export const MY_PROJECTS = Array.from({ length: 50 }, (_, index) => index * 20 + 7);

/** Makes a database of `rows` tasks, in which a higher id is newer, and gives its URL. */
export async function createTasks(server, rows) {
  await runEach(server.urlOf('postgres'), ['create database tasks']);
  await runEach(server.urlOf('tasks'), [
    `create unlogged table orgs as select id from generate_series(0, ${ORGS - 1}) as id`,
    `create unlogged table projects as select id, id % ${ORGS} as "orgId"
     from generate_series(0, ${PROJECTS - 1}) as id`,
    `create unlogged table tasks as select
       id,
       id % ${PROJECTS} as "projectId",
       (timestamptz '2020-01-01Z' + id * interval '1 minute')::timestamptz(3) as "publishedAt",
       'title of task ' || id as title,
       'body of task ' || id as body
     from generate_series(1, ${rows}) as id`,
    ...['orgs', 'projects', 'tasks'].map((table) => `alter table ${table} add primary key (id)`),
    'create index projects_by_org on projects ("orgId")',
    'create index tasks_by_project on tasks ("projectId", "publishedAt")',
    'create index tasks_by_date on tasks ("publishedAt")',
    'vacuum analyze',
  ]);
  return server.urlOf('tasks');
}

/** The answer that the member must get, worked out without the database. */
export function pageOf(rows, first) {
  const ids = [];
  for (let id = rows; id > 0; id--) if (MY_PROJECTS.includes(id % PROJECTS)) ids.push(id);
  const taskOf = (id) => ({ id, title: `title of task ${id}`, body: `body of task ${id}` });
  return { total: ids.length, nodes: ids.slice(0, first).map(taskOf) };
}
