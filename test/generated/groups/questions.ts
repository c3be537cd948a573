import { idsToAsk, storedIds } from './world.js';

const text = (id) => JSON.stringify(String(id));

/** The rows of a type as a caller gets them. */
export function visibleRows(evaluator, rules, entity, ids = idsToAsk(evaluator.world, entity)) {
  const passes = (id, place) => evaluator.passes(entity, id, rules[entity][place]);
  return ids
    .filter((id) => passes(id, 'type'))
    .map((id) => ({
      id: String(id),
      note: passes(id, 'note') || null,
      canEdit: passes(id, 'edit'),
    }));
}

/**
 * Every way to ask about an entity's rows and the permission `name`. Each is a request of its own, since a
 * response cache keeps some and not others. `answer` gives the data that an evaluator's caller must get.
 */
export function questionsAbout(world, rules, entity, name) {
  const ids = idsToAsk(world, entity);
  const stored = storedIds(world, entity);
  const { type, note, edit } = rules[entity];
  const forEachId = (field) => ids.map((id, index) => `r${index}: ${field(text(id))}`).join(' ');
  const byId = (answer) => Object.fromEntries(ids.map((id, index) => [`r${index}`, answer(id)]));
  const held = (evaluator, id) => evaluator.held(entity, evaluator.find(entity, id));
  const passing = (evaluator, ...all) =>
    stored.filter((id) => all.every((rule) => evaluator.passes(entity, id, rule))).map(String);
  return {
    guard: {
      query: `{ rows: all${entity} { id note canEdit } }`,
      answer: (evaluator) => ({ rows: visibleRows(evaluator, rules, entity) }),
    },
    page: {
      query: `{ rows: page${entity} { id note canEdit } }`,
      answer: (evaluator) => ({ rows: visibleRows(evaluator, rules, entity, stored) }),
    },
    filter: {
      query: `{
        type: filtered(coordinate: "${entity}")
        note: filtered(coordinate: "${entity}.note")
        edit: filtered(coordinate: "Mutation.edit${entity}")
      }`,
      answer: (evaluator) => ({
        type: passing(evaluator, type),
        note: passing(evaluator, type, note),
        edit: passing(evaluator, edit),
      }),
    },
    can: {
      query: `{
        type: permissions { ${forEachId((id) => `can(field: "${entity}", id: ${id}) { allowed }`)} }
        edit: permissions { ${forEachId((id) => `can(field: "Mutation.edit${entity}", args: { id: ${id} }) { allowed }`)} }
      }`,
      answer: (evaluator) => ({
        type: byId((id) => ({ allowed: evaluator.passes(entity, id, type) })),
        edit: byId((id) => ({ allowed: evaluator.passes(entity, id, edit) })),
      }),
    },
    'holds in the scope': {
      query: `{ holding(name: "${name}", entity: "${entity}") }`,
      answer: (evaluator) => ({
        holding: ids.filter((id) => evaluator.passes(entity, id, { all: [name] })).map(String),
      }),
    },
    'holds in a check': {
      query: `{ ${forEachId((id) => `checked(name: "${name}", entity: "${entity}", row: ${id})`)} }`,
      answer: (evaluator) => byId((id) => evaluator.passes(entity, id, { all: [name] }) || null),
    },
    grantedOn: {
      query: `{ permissions { granted isAdmin ${forEachId((id) => `grantedOn(entity: "${entity}", id: ${id})`)} } }`,
      answer: (evaluator) => ({
        permissions: {
          granted: evaluator.held(),
          isAdmin: evaluator.isAdmin,
          ...byId((id) => held(evaluator, id)),
        },
      }),
    },
  };
}
