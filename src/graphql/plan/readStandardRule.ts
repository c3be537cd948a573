import { type Fields, textOf } from '../../config/Fields.js';
import type { Node } from '../../config/Node.js';
import { AUTHENTICATED } from '../../policy/Role.js';
import type { CheckRule, Rule } from '../../policy/Rule.js';
import { quote } from '../../support/values.js';
import type { StandardName } from './readDirectives.js';

/** One of federation's directives as a rule. */
export function readStandardRule(name: StandardName, args: Fields, coordinate: string): Rule {
  const written = { coordinate, place: args.place };
  if (name === 'authenticated') {
    args.refuseOtherKeys([]);
    return { kind: 'role', ...written, all: [AUTHENTICATED], any: [] };
  }
  const checkOf = (check: string): CheckRule => ({
    kind: 'check',
    ...written,
    check,
    entity: undefined,
    idArg: undefined,
    idField: undefined,
  });
  const alternatives =
    name === 'policy'
      ? readLists(args, 'policies').map((names) => names.map(checkOf))
      : readLists(args, 'scopes').map((all) => [
          { kind: 'scope', ...written, all, any: [] } as const,
        ]);
  return { kind: 'any', ...written, alternatives };
}

function readLists(args: Fields, key: string): string[][] {
  args.refuseOtherKeys([key]);
  const lists = itemsOf(args.node(key)).map((list) =>
    itemsOf(list).map((item) => textOf(item) ?? ''),
  );
  // An empty inner list would let everyone in.
  if (lists.length > 0 && lists.every((names) => names.length > 0 && !names.includes('')))
    return lists;
  return (
    args.error(
      args.place,
      `${quote(key)} must be lists of names, none of them empty, such as [["a", "b"], ["c"]].`,
    ) ?? []
  );
}

/** GraphQL takes a single value for a list of one. */
function itemsOf(node: Node | undefined): readonly Node[] {
  return node?.kind === 'list' ? node.items : node ? [node] : [];
}
