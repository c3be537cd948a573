import { accessTypeDefs } from 'fieldgate';
import { plugin } from 'fieldgate/codegen';
import { buildSchema } from 'graphql';
import { expect, it } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';
import { typeErrors } from '../fixtures/typeErrors.js';

it('types writes, addPermission and a check on an input, with no cast', async () => {
  const schema = buildSchema(`${accessTypeDefs}
    type Query { a: Int @public }
    type Mutation {
      add(title: String!): Int @permission(all: ["add"], entity: "Task", creates: "mine")
      edit(id: ID!, patch: Patch!, notify: Int @customAccess(check: "onArgument")): Int @public
    }
    input Patch { locked: Boolean @customAccess(check: "onField", entity: "Task", idArg: "id") }`);
  const config = folder({ 'app.permissions.yml': 'add: Add' });
  const { prepend, content } = await plugin(schema, [], { config });
  const app = `import { createAccess, type EntityType } from 'fieldgate';
    declare function load(ids: readonly string[]): Promise<{ id: string; authorId: string }[]>;
    await createAccess({
      entities: {
        Task: {
          load: (ids) => load(ids),
          addPermission: 'add',
          writes: {
            mine: (args, { account }) => ({ title: args.title, authorId: account.id }),
            many: async ({ titles }: { titles: string[] }, { context }) => titles.map((title) => ({ title, orgId: context.org })),
          },
        },
      },
      checks: {
        onArgument: ({ args }) => (args.notify ?? 0) < args.id.length,
        // @ts-expect-error
        onField: ({ args, entity }) => args.patch.locked === true && entity.authorId === args.patch.lokced,
      },
    });
    const checks = { onArgument: () => true, onField: () => true };
    // @ts-expect-error
    await createAccess({ checks, entities: { Task: { load, addPermission: 'ad' } } });

    const apart = { Task: { load, addPermission: 'add' } };
    await createAccess({ checks, entities: apart });
    class Repository {
      load = load;
      private addPermission(): void {}
      grant(): void { this.addPermission(); }
    }
    await createAccess({ checks, entities: { Task: new Repository() } });
    declare const untyped: { Task: any };
    await createAccess({ checks, entities: untyped });
    export const start = <Entities extends Record<string, EntityType>>(entities: Entities) =>
      createAccess({ checks: checks as never, entities });
    export const startOne = <Row extends object>(task: EntityType<Row>) =>
      createAccess({ checks: checks as never, entities: { Task: task } });
    export const startAny = <Task extends { load: typeof load }>(task: Task) =>
      createAccess({ checks: checks as never, entities: { Task: task } });`;
  const root = scratch();
  writeFiles(root, { 'generated.ts': [...prepend, content].join('\n'), 'app.ts': app });
  expect(typeErrors(root)).toEqual([]);
});
