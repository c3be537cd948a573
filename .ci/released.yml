# What .ci/released expects of the last release's tests.

leftOut:
  - because: They click through the permissions page, whose markup no program relies on.
    files:
      - test/admin/page.test.ts
      - test/admin/groupPage.test.ts
  - because: They are slow, and today's suite runs the same generators.
    files:
      - test/cache/model/oneProcess.test.ts
      - test/redis/twoProcesses.test.ts
      - test/filters/generated/sameRows.test.ts
      - test/graphql/property/*.test.ts
      - test/graphql/rejections/rejections.test.ts
      - test/groups/generated/tenants.test.ts
  - because: It runs a still earlier release against today's stores, as today's suite does.
    files:
      - test/store/release.test.ts

# Each test here must fail, and no other may. docs/upgrading.md tells users of each that a program can notice.
corrected:
  - because: >-
      The tools read a function's text to tell which permissions an unknown condition asks about.
      So diff passed a real gain if a helper asked, or if the lack of a permission opened rows.
    tests:
      - >-
        test/cli/conditions.test.ts > diff > judges a revocation from one
      - >-
        test/cli/conditions.test.ts > diff > judges a grant that it does not name
  - because: >-
      The tools read a function's text and replaced the global Date, so that a comment could change
      a cell. They now see only what a where reads of its input. These cells were right, and are
      the price of that.
    tests:
      - >-
        test/cli/conditions.test.ts > matrix > says "check" for () => Date.now() > 0
      - >-
        test/cli/conditions.test.ts > matrix > says "check" for () => isLate()
      - >-
        test/cli/conditions.test.ts > matrix > says "check" for async () => { await null; return Date.now() > 0 }
      - >-
        test/cli/conditions.test.ts > matrix > settles only the anonymous role for ({ account: { id } }) => id === 'root' || { AND: [false, { authorId: id }] }
  - because: The fault for an id past 2^53 did not say that the driver may have rounded it.
    tests:
      - test/groups/guards.test.ts > bad memberships > are a fault, case 5
  - because: A role outranked a stricter one from a later folder with no notice.
    tests:
      - test/config/defaultRoles.test.ts > starts under strict when only the default was free of faults
  - because: >-
      These stopped start-up, so no working program has them. An "in" may now go round or be to
      many rows, and a rule on an input may name an entity.
    tests:
      - test/groups/guards.test.ts > start-up > refuses a wrong declaration, case 2
      - test/groups/guards.test.ts > start-up > refuses a wrong declaration, case 5
      - >-
        test/groups/guards.test.ts > start-up > refuses a(id: ID @permission(all: ["read"], entity: "Org")): Int @public
