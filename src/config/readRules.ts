import type { Place, Problems } from '../policy/problems.js';
import type { CheckRule, PermissionRule, RowReference, Rule } from '../policy/Rule.js';
import { quote } from '../support/values.js';
import { Fields, textOf } from './Fields.js';
import { type Node, toNode } from './Node.js';

export const REQUIREMENTS = ['_permission', '_custom_access', '_access'];

/** Reads a `*.access.yml` file or the `rules` option. */
export function readRules(node: Node, problems: Problems): Rule[] {
  return [...new Fields(node, 'Rules', problems).entries].flatMap(([coordinate, entry]) => {
    const direct = new Fields(entry.value, coordinate, problems);
    direct.refuseOtherKeys([...REQUIREMENTS, 'requirements']);
    const nested = direct.fields('requirements');
    nested?.refuseOtherKeys(REQUIREMENTS);
    const keys = [...direct.entries.keys(), ...(nested?.entries.keys() ?? [])];
    if (keys.every((key) => key === 'requirements')) {
      direct.error(entry.place, `give at least one of ${REQUIREMENTS.join(', ')}.`);
    }
    return [direct, nested].flatMap((fields) =>
      fields ? readRequirements(fields, coordinate) : [],
    );
  });
}

function readRequirements(fields: Fields, coordinate: string): Rule[] {
  const rules = [...fields.entries].flatMap(([key, { place, value }]): (Rule | undefined)[] => {
    const fieldsOf = (node: Node): Fields => new Fields(node, coordinate, fields.problems);
    const items = value.kind === 'list' && value.items.length > 0 ? value.items : [value];
    if (key === '_permission') {
      // A list of bare names could mean all of them, or any.
      return (items.some(({ kind }) => kind === 'map') ? items : [value]).map((item) => {
        const text = textOf(item);
        const lists = text === undefined ? item : splitNames(text, place, fields);
        return lists && readPermissionRule(fieldsOf(lists), coordinate);
      });
    }
    if (key === '_custom_access') {
      return items.map((item) => {
        const check = textOf(item);
        return readCheckRule(fieldsOf(check ? toNode({ check }, item.place) : item), coordinate);
      });
    }
    if (key !== '_access') return [];
    const given = value.kind === 'scalar' && !value.foreignTag ? value.value : undefined;
    if (given === 'TRUE' || given === true) return [{ kind: 'public', coordinate, place }];
    if (given === 'FALSE' || given === false) return [{ kind: 'never', coordinate, place }];
    return [fields.error(place, `"_access" must be 'TRUE' or 'FALSE'.`)];
  });
  return rules.filter((rule) => rule !== undefined);
}

function splitNames(text: string, place: Place, fields: Fields): Node | undefined {
  const asLists = 'Write lists instead, which may hold any name: { all: [...], any: [...] }.';
  if (text.includes(',') && text.includes('+')) {
    return fields.error(place, `${quote(text)} mixes "," (all) and "+" (any). ${asLists}`);
  }
  const names = text.split(/[,+]/).map((name) => name.trim());
  if (names.includes('')) {
    return fields.error(place, `${quote(text)} has an empty permission name. ${asLists}`);
  }
  return toNode({ [text.includes('+') ? 'any' : 'all']: names }, place);
}

/** Reads `{ all, any }`, from a file or from `@permission`. */
export function readPermissionRule(fields: Fields, coordinate: string): PermissionRule {
  fields.refuseOtherKeys(['all', 'any', ...ROW_KEYS]);
  if (!fields.node('all') && !fields.node('any')) {
    fields.error(fields.place, 'a permission rule needs "all" or "any".');
  }
  const [all = [], any = []] = ['all', 'any'].map((key) => {
    const node = fields.node(key);
    // GraphQL takes a single value for a list of one.
    const single = node && textOf(node);
    if (single) return [single];
    const names = fields.names(key);
    if (names?.length === 0) fields.error(fields.place, `the list ${quote(key)} is empty.`);
    return names?.map(({ name }) => name);
  });
  const row = readRowReference(fields);
  const rule = { kind: 'permission', coordinate, place: fields.place, all, any } as const;
  return row.entity === undefined ? rule : { ...rule, ...row };
}

/** Reads `{ check, entity, idArg, idField }`, from a file or from `@customAccess`. */
export function readCheckRule(fields: Fields, coordinate: string): CheckRule | undefined {
  const { place } = fields;
  fields.refuseOtherKeys(['check', ...ROW_KEYS]);
  const check = fields.text('check');
  if (!check) return fields.error(place, 'a custom access rule needs the name of a "check".');
  return { kind: 'check', coordinate, place, check, ...readRowReference(fields) };
}

const ROW_KEYS = ['entity', 'idArg', 'idField'];

function readRowReference(fields: Fields): Pick<CheckRule, keyof RowReference> {
  const [entity, idArg, idField] = ROW_KEYS.map((key) => fields.text(key));
  if (entity === undefined && (idArg ?? idField) !== undefined) {
    fields.error(fields.place, '"idArg" and "idField" need an "entity" to load.');
  } else if (idArg !== undefined && idField !== undefined) {
    fields.error(fields.place, 'give "idArg" or "idField", not both.');
  }
  return { entity, idArg, idField };
}
