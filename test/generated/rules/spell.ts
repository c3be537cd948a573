import { parse, print, valueFromASTUntyped, visit } from 'graphql';
import { stringify } from 'yaml';

export const SPELLINGS = ['SDL', 'code', 'YAML'];

const STANDARD = `
  directive @authenticated on FIELD_DEFINITION | OBJECT | INTERFACE | SCALAR | ENUM
  directive @requiresScopes(scopes: [[String!]!]!) on FIELD_DEFINITION | OBJECT | INTERFACE | SCALAR | ENUM
  directive @policy(policies: [[String!]!]!) on FIELD_DEFINITION | OBJECT | INTERFACE | SCALAR | ENUM`;

const flagOf = (value) => (value ? 'TRUE' : 'FALSE');

const ONLY_IN_FILES = {
  role: ({ all, any }) => ({ _role: all?.join(',') ?? any.join('+') }),
  loggedIn: ({ is }) => ({ _user_is_logged_in: flagOf(is) }),
  access: ({ is }) => ({ _access: flagOf(is) }),
};
const IN_FILES = {
  ...ONLY_IN_FILES,
  permission: (args) => ({ _permission: args }),
  customAccess: (args) => ({ _custom_access: args }),
  anyAccess: ({ rules }) => ({ _any: rules }),
  public: () => ({ _access: 'TRUE' }),
  omitDenied: () => ({ _omit_denied: true }),
};

/** A directive as `{ name, args }`. */
export const readDirective = (node) => ({
  name: node.name.value,
  args: Object.fromEntries(
    (node.arguments ?? []).map((it) => [
      it.name.value,
      structuredClone(valueFromASTUntyped(it.value)),
    ]),
  ),
});

export const parseDirectives = (text) =>
  parse(`scalar X ${text}`).definitions[0].directives.map(readDirective);

const coordinateOf = ([type, field, arg]) =>
  `${type}${field ? `.${field}` : ''}${arg ? `(${arg}:)` : ''}`;

function elementAt(schema, [typeName, name, arg]) {
  const type = schema.getType(typeName);
  if (!name) return type;
  const member = type.getValue?.(name) ?? type.getFields()[name];
  return arg ? member.args.find((it) => it.name === arg) : member;
}

/**
 * Writes a case's rules as a user would, in one of the spellings. Gives the `sdl` that is left, the
 * rule `files`, and `annotate`, which adds to a built schema what a code-first builder would.
 */
export function spell({ sdl, defaults }, spelling) {
  const [files, inCode] = [[], []];
  function addToFile(coordinate, { name, args }) {
    // A map can have a key only once, so a coordinate's next rule goes in the next file.
    const index = files.filter((file) => coordinate in file).length;
    (files[index] ??= {})[coordinate] = IN_FILES[name](args);
  }
  for (const [coordinate, text] of Object.entries(defaults)) {
    for (const directive of parseDirectives(text)) addToFile(coordinate, directive);
  }
  const left = visit(parse(sdl), {
    Directive(node, _key, _parent, _path, ancestors) {
      const names = ancestors.flatMap((it) => (it.kind && it.name ? it.name.value : []));
      const directive = readDirective(node);
      const movable = spelling === 'YAML' ? IN_FILES : ONLY_IN_FILES;
      if (directive.name in movable) addToFile(coordinateOf(names), directive);
      else if (spelling === 'code') inCode.push([names, directive]);
      else return undefined;
      return null;
    },
  });
  return {
    // An extension that held only rules is now empty.
    sdl: STANDARD + '\n' + print(left).replace(/^extend \w+ \w+$/gm, ''),
    files: Object.fromEntries(files.map((file, index) => [`${index}.access.yml`, stringify(file)])),
    annotate(schema) {
      for (const [names, directive] of inCode) {
        const element = elementAt(schema, names);
        element.extensions = { directives: [...(element.extensions?.directives ?? []), directive] };
      }
    },
  };
}
