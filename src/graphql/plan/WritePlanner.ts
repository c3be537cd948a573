import {
  getNamedType,
  getNullableType,
  type GraphQLArgument,
  type GraphQLInputField,
  isInputObjectType,
  isListType,
  isNonNullType,
} from 'graphql';
import { keysOfIn } from '../../condition/Shape.js';
import type { AnyRule, RowRule } from '../../policy/Rule.js';
import { allRules, type RowSource, type Write, type WriteNode } from '../../rules/RuleTree.js';
import { didYouMean } from '../../support/didYouMean.js';
import { quote, startsWith } from '../../support/values.js';
import type { Planning, RuledField } from './Planning.js';
import { checkNodeOf, onRow } from './rowNodes.js';

type Input = GraphQLArgument | GraphQLInputField;
type Fail = (message: string) => void;

/** Reads the `creates` and `updates` of one field's rules. */
export class WritePlanner {
  readonly #writes = new Map<string, { write: Write; rule: RowRule }>();

  constructor(
    private readonly planning: Planning,
    private readonly on: RuledField | undefined,
  ) {}

  /** Nothing if the rule states no write, or a wrong one. `source` is where it finds the stored row. */
  plan(rule: RowRule, source: RowSource | undefined, fail: Fail): Write | undefined {
    const { entity, creates, updates = creates } = rule;
    const kind = creates === undefined ? 'updates' : 'creates';
    if (updates === undefined || entity === undefined) return undefined;
    if (!this.on?.isMutation)
      return void fail(
        `${quote(kind)} belongs on a field of the mutation type, or of one of "mutationNamespaces".`,
      );
    const known = this.#writes.get(keyOf(rule));
    if (known) return known.write;
    const { field } = this.on;
    const values = this.#valuesOf(rule, kind, updates, source, field, fail);
    if (!values) return undefined;
    const takesInput =
      field.args.length > (source?.from === 'argument' && source.path.length === 1 ? 1 : 0);
    const write = { kind, entity, source, values, takesInput } as const;
    this.#writes.set(keyOf(rule), { write, rule });
    return write;
  }

  /** An entry that stated no write, or another, would let the same values through unjudged. */
  validateAlternatives({ alternatives, coordinate }: AnyRule): void {
    const rules = alternatives
      .flat()
      .flatMap((rule) => (rule.kind === 'check' || rule.kind === 'permission' ? rule : []));
    for (const rule of rules) {
      const stating = rules.find(
        (each) => each.entity === rule.entity && (each.creates ?? each.updates) !== undefined,
      );
      if (!stating || keyOf(stating) === keyOf(rule)) continue;
      const cause = `all entries about ${rule.entity} must state the same write, with the same id and "ignores".`;
      this.planning.problems.refuse(rule.place, `${coordinate}: ${cause}`);
    }
  }

  /** What each write needs beside its rules. These come last, so they tell nothing to a caller whom a rule denies. */
  nodes(): WriteNode[] {
    return [...this.#writes.values()].flatMap(({ write, rule }): WriteNode[] => [
      ...this.#moves(write, rule),
      { kind: 'write', write, about: 'values', part: allRules() },
    ]);
  }

  #moves(write: Write, { coordinate, place }: RowRule): WriteNode[] {
    const { shapes, entities, implied } = this.planning;
    const name = entities?.get(write.entity)?.addPermission?.normalize();
    if (name === undefined) return [];
    const siteWide = { kind: 'permission', coordinate, place, all: [name], any: [] } as const;
    return keysOfIn(shapes?.get(write.entity)).flatMap((link): WriteNode[] => {
      const { entity } = link;
      const rule = { ...siteWide, entity };
      implied.push(rule);
      const source = {
        from: 'write',
        key: `into:${write.entity}.${link.relation}`,
        write,
        link,
      } as const;
      const ifNoId = this.#isRequired(write, link.from) ? undefined : 'allowed';
      const into = onRow(
        { kind: 'row', rule, entity, source, ifNoId, pool: undefined, part: checkNodeOf(rule) },
        shapes,
      );
      return [
        { kind: 'write', write, about: 'entering', link, part: into },
        { kind: 'write', write, about: 'leaving', link, part: { kind: 'held', rule: siteWide } },
      ];
    });
  }

  #isRequired({ values }: Write, property: string): boolean {
    const found = values.from === 'input' && this.on && inputsAt(this.on.field, values.path);
    return Boolean(
      found && found.inputs.some(({ name, type }) => name === property && isNonNullType(type)),
    );
  }

  #valuesOf(
    { entity = '', ignores = [] }: RowRule,
    kind: Write['kind'],
    name: string,
    source: RowSource | undefined,
    field: RuledField['field'],
    fail: Fail,
  ): Write['values'] | undefined {
    const declared = this.planning.entities?.get(entity);
    const shape = this.planning.shapes?.get(entity);
    const functions = Object.keys(declared?.writes ?? {});
    const path = name === '.' ? [] : name.split('.');
    const found = inputsAt(field, path);
    if (functions.includes(name) || (!declared && !found)) {
      if (found)
        return void fail(
          `${quote(name)} is both an input and one of the "writes" of ${entity}. Rename the function.`,
        );
      if (ignores.length > 0)
        return void fail(`"ignores" is for an input, and ${quote(name)} is a function.`);
      return { from: 'function', name };
    }
    if (!found) {
      const hint = didYouMean(
        name,
        [...functions, ...field.args.map((arg) => arg.name)].filter((each) => each !== name),
      );
      return void fail(
        `${quote(kind)} must name an input object, "." or one of the "writes" of ${entity}, and ${quote(name)} is none.${hint}`,
      );
    }

    const idPath = source?.from === 'argument' ? source.path : [];
    if (kind === 'updates' && !startsWith(idPath, path.slice(0, found.listDepth)))
      return void fail(
        `${quote(name)} is a list, so "idArg" must name the id in each of its items.`,
      );
    const names = found.inputs.map((input) => input.name);
    for (const stray of ignores.filter((each) => !names.includes(each)))
      fail(
        `"ignores" has ${quote(stray)}, which is no field of ${quote(name)}.${didYouMean(stray, names)}`,
      );
    const known = shape
      ? [...shape.properties.keys(), ...shape.lists.keys(), ...(shape.id ? [shape.id] : [])]
      : names;
    const fields = names.filter((each) => [...path, each].join() !== idPath.join());
    for (const stray of fields.filter((each) => !known.includes(each) && !ignores.includes(each))) {
      const advice = `Declare it, or list it in "ignores" if no rule depends on it.${didYouMean(
        stray,
        known.filter((each) => !names.includes(each)),
      )}`;
      fail(
        `the input's field ${quote(stray)} is no declared property of ${entity}, so it could move a row unseen. ${advice}`,
      );
    }
    if (shape?.id && fields.includes(shape.id) && ignores.includes(shape.id))
      fail(
        `"ignores" cannot have the id, ${quote(shape.id)}: the write could take another row over. If that input is no id of a ${entity}, name one of its "writes" instead.`,
      );
    for (const { relation, from, isMany } of shape?.relations.values() ?? []) {
      if (
        !isMany &&
        !known.includes(relation) &&
        fields.includes(relation) &&
        ignores.includes(relation)
      )
        fail(
          `"ignores" cannot have the relation ${quote(relation)}, since it could change ${quote(from)} unseen. Name one of the "writes" of ${entity} that gives ${quote(from)}.`,
        );
    }
    const moving = keysOfIn(shape).find(({ from }) => fields.includes(from));
    if (moving && declared?.addPermission === undefined)
      fail(
        `the input's field ${quote(moving.from)} puts a ${entity} into a ${moving.entity}. Give the entity ${entity} an "addPermission".`,
      );
    const properties = fields.filter((each) => known.includes(each));
    return {
      from: 'input',
      path,
      properties,
      ignored: properties.filter((each) => ignores.includes(each)),
    };
  }
}

function keyOf({
  entity,
  creates,
  updates,
  ignores = [],
  idArg = 'id',
  idField,
  idFrom,
}: RowRule): string {
  return JSON.stringify([entity, creates, updates, [...ignores].sort(), idArg, idField, idFrom]);
}

/** The fields of the input object at a path. `listDepth` is the length of the path up to its last list. */
function inputsAt(
  field: RuledField['field'],
  path: readonly string[],
): { inputs: readonly Input[]; listDepth: number } | undefined {
  let [inputs, listDepth]: [readonly Input[], number] = [field.args, 0];
  for (const [index, name] of path.entries()) {
    const type = inputs.find((input) => input.name === name)?.type;
    const named = getNamedType(type);
    if (!isInputObjectType(named)) return undefined;
    if (isListType(getNullableType(type))) listDepth = index + 1;
    inputs = Object.values(named.getFields());
  }
  return { inputs, listDepth };
}
