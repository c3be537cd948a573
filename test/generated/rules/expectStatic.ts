import {
  getArgumentValues,
  getLocation,
  getNamedType,
  getVariableValues,
  isAbstractType,
  isEnumType,
  isLeafType,
  isObjectType,
  isRequiredArgument,
  parse,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { expect } from 'vitest';
import { Judge } from './Judge.js';
import { fieldsOf } from './OperationWriter.js';
import { rulesOn } from './RuleBook.js';

// What `hideDenied` and reject mode may conclude before any check has run.

const namesOf = (list) => list.map(({ name }) => name).sort();

function isReachable(judge, type, field) {
  const rules = [...judge.book.ofType(type), ...judge.book.ofField(type, field)];
  return judge.permits(rules) && judge.permitsSomeResult(field);
}

/** The caller's schema shows nothing that is surely denied, and hides no plain field or value that is not. */
export function expectVisible(application, user, visible) {
  const judge = new Judge(application, user);
  for (const shown of Object.values(visible.getTypeMap())) {
    if (/^(__|Fieldgate)/.test(shown.name)) continue;
    const type = application.schema.getType(shown.name);
    const where = `${shown} as ${JSON.stringify(user)}`;
    if (isEnumType(type)) {
      const open = type.getValues().filter((value) => judge.permits(rulesOn([value])));
      expect(namesOf(shown.getValues()), where).toEqual(namesOf(open));
    } else if (isObjectType(type)) {
      const open = fieldsOf(type).filter((field) => isReachable(judge, type, field));
      const plain = open.filter(
        (field) => isLeafType(getNamedType(field.type)) && !field.args.some(isRequiredArgument),
      );
      expect(namesOf(open), where).toEqual(expect.arrayContaining(namesOf(fieldsOf(shown))));
      expect(namesOf(fieldsOf(shown)), where).toEqual(expect.arrayContaining(namesOf(plain)));
    }
  }
}

/** Each error of a refused operation is at a field that needs no check to be denied, and has its code. */
export function expectRejected(application, user, { query, variables }, errors, request) {
  const { schema, book, usualCode } = application;
  const judge = new Judge(application, user);
  const document = parse(query);
  const given = getVariableValues(
    schema,
    document.definitions[0].variableDefinitions ?? [],
    variables,
  );
  const types = new TypeInfo(schema);
  const denials = [];
  function Field(node) {
    const parent = types.getParentType();
    for (const type of isAbstractType(parent) ? schema.getPossibleTypes(parent) : [parent]) {
      const field = type.getFields()[node.name.value];
      if (!field) continue;
      const args = getArgumentValues(field, node, given.variableValues ?? given.coerced);
      if (isReachable(judge, type, field) && judge.permits(book.ofInputs(type, field, args)))
        continue;
      const code = usualCode(`${type}.${field.name}`, user);
      denials.push({ code, ...getLocation(node.loc.source, node.loc.start) });
    }
  }
  visit(document, visitWithTypeInfo(types, { Field }));
  const reported = errors.map(({ extensions, locations }) => ({
    code: extensions?.code,
    ...locations?.[0],
  }));
  expect(denials, request).toEqual(expect.arrayContaining(reported));
}
