-- Stands for your migrations. It runs as one transaction, and processes that start together take turns.
select pg_advisory_xact_lock(hashtext('fieldgate_example_setup'));

create table if not exists fieldgate_example_orgs (id serial primary key, name text not null);
create table if not exists fieldgate_example_projects (
  id serial primary key,
  org_id integer not null references fieldgate_example_orgs,
  name text not null,
  archived boolean not null default false
);
create table if not exists fieldgate_example_task_types (id text primary key, label text not null);
create table if not exists fieldgate_example_tasks (
  id serial primary key,
  project_id integer not null references fieldgate_example_projects,
  type text not null references fieldgate_example_task_types,
  title text not null,
  author_id text not null,
  flags integer not null default 0,
  notes text
);
create table if not exists fieldgate_example_memberships (
  user_id text,
  group_type text,
  group_id integer,
  roles text[] not null,
  primary key (user_id, group_type, group_id)
);

do $$ begin
  if exists (select from fieldgate_example_orgs) then return; end if;

  insert into fieldgate_example_orgs (name) values ('Harbour Books'), ('Summit Cycles');
  insert into fieldgate_example_projects (org_id, name, archived) values
    (1, 'Web shop', false), (1, 'Stockroom', true), (2, 'Route planner', false);
  insert into fieldgate_example_task_types values ('bug', 'Bug'), ('feature', 'Feature');
  insert into fieldgate_example_tasks (project_id, type, title, author_id, flags, notes) values
    (1, 'bug', 'The basket forgets books', 'developer', 0, 'Only after midnight.'),
    (1, 'feature', 'Gift wrapping', 'reader', 1, null),
    (3, 'bug', 'Routes cross a lake', 'owner', 0, 'The map has no ferries.'),
    (1, 'bug', 'Anyone can get a refund', 'reader', 3, 'Keep quiet until it is fixed.'),
    (2, 'feature', 'Scan barcodes', 'developer', 0, null),
    (3, 'feature', 'Avoid hills', 'owner', 0, null);
  insert into fieldgate_example_memberships values
    ('reader', 'org', 1, '{}'),
    ('second-reader', 'org', 1, '{}'),
    ('developer', 'org', 1, '{}'),
    ('developer', 'project', 1, '{project-developer}'),
    ('owner', 'org', 2, '{org-owner}');
end $$;
