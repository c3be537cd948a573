import { getArgumentValues, getNamedType, isAbstractType, isEnumType, isLeafType } from 'graphql';
import { answerOf, ownCodeOf } from './checks.js';
import { rulesOn } from './RuleBook.js';

/** The ids at a path that may cross lists. An empty list, at any depth, is a missing id. */
function idsAt(value, path) {
  if (!Array.isArray(value))
    return path.length > 0 ? idsAt(value?.[path[0]], path.slice(1)) : [value];
  return value.length > 0 ? value.flatMap((item) => idsAt(item, path)) : [undefined];
}

const meets = ({ all, any }, has) => (!all || all.every(has)) && (!any || any.some(has));

const needsCheck = ({ name, args }) =>
  ['customAccess', 'policy'].includes(name) ||
  (name === 'anyAccess' && args.rules.some((entry) => entry.check));

/** The names under which the tests count a rule. */
function formsOf({ name, args, isDefault }) {
  const keys = ['with', 'idFrom', 'optional'].filter((key) => args[key]);
  return [
    name,
    ...keys,
    ...(isDefault ? ['default'] : []),
    ...(/_where/.test(args.check) ? ['where'] : []),
  ];
}

/** A check's refusal. `isFinal` ends a list of alternatives. A code is undefined for the usual error. */
const NEUTRAL = { isFinal: false, codes: [undefined] };

/**
 * What the rules mean for one caller, with no planning and no cache. A refusal says `by` what it is,
 * `permission` or `check`, and which `codes` its error may have. Where all allow, there is none.
 */
export class Judge {
  /** What has decided so far, such as "role allows" and "idFrom denies". */
  seen = new Set();

  constructor({ schema, book, world }, user) {
    this.schema = schema;
    this.book = book;
    this.world = world;
    this.scopes = user?.scopes ?? [];
    const roles = user ? ['authenticated', ...user.roles] : ['anonymous'];
    this.account = {
      id: user?.id ?? 'nobody',
      roles,
      attributes: user?.attributes ?? {},
      isAnonymous: !user,
      hasPermission: (name) => roles.includes('admin') || roles.includes(name),
    };
  }

  /** The refusal of what a resolver returned, which is of this named type. */
  result(type, value) {
    if (isEnumType(type)) {
      const refusal = this.#decide(rulesOn([type.getValue(value)]));
      if (refusal) this.seen.add('enum result denies');
      return refusal;
    }
    if (isLeafType(type)) return undefined;
    return this.#decide(this.book.ofType(this.schema.getType(value.__typename)), { parent: value });
  }

  field(type, field, parent, args) {
    const isRoot = this.book.isRoot(type);
    if (isRoot && !this.permitsSomeResult(field)) return { ...NEUTRAL, by: 'permission' };
    const rules = [...this.book.ofField(type, field), ...this.book.ofInputs(type, field, args)];
    return this.#decide(rules, { parent, args, isRoot });
  }

  /** Whether the caller may use a root field with this id, and defaults for the rest. */
  can(coordinate, id) {
    const [typeName, fieldName] = coordinate.split('.');
    const type = this.schema.getType(typeName);
    const field = type.getFields()[fieldName];
    const given = { name: { value: 'id' }, value: { kind: 'StringValue', value: id } };
    return !this.field(type, field, undefined, getArgumentValues(field, { arguments: [given] }));
  }

  /** Whether the arguments lack an id that a `rule` on the field needs, or else that an `entry` does. */
  lackOfId(type, field, args) {
    const lacks = ({ entity, idArg, idFrom, optional }) =>
      entity &&
      !idFrom &&
      !optional &&
      (idArg || this.book.isRoot(type)) &&
      idsAt(args, (idArg ?? 'id').split('.')).some((id) => id == null);
    const written = this.book.ofField(type, field).map((rule) => rule.args);
    if (written.some(lacks)) return 'rule';
    return written.some(({ rules }) => rules?.some(lacks)) ? 'entry' : undefined;
  }

  /** Whether those of the rules pass that need no check. */
  permits(rules) {
    return rules.every((rule) => needsCheck(rule) || this.#note(rule, this.#holds(rule)));
  }

  permitsSomeResult(field) {
    const result = getNamedType(field.type);
    if (isEnumType(result)) return result.getValues().some((it) => this.permits(rulesOn([it])));
    if (isLeafType(result)) return true;
    const types = isAbstractType(result) ? this.schema.getPossibleTypes(result) : [result];
    return types.some((type) => this.permits(this.book.ofType(type)));
  }

  #decide(rules, call) {
    if (!this.permits(rules)) return { ...NEUTRAL, by: 'permission' };
    const refusals = rules.filter(needsCheck).flatMap((rule) => {
      const refusal = this.#refusalBy(rule, call);
      return this.#note(rule, !refusal) ? [] : refusal;
    });
    // The order in which rules are asked is not promised, so any of their errors will do.
    const codes = refusals.flatMap((it) => it.codes);
    return refusals.length > 0 ? { by: 'check', codes } : undefined;
  }

  #note(rule, allows) {
    for (const form of formsOf(rule)) this.seen.add(`${form} ${allows ? 'allows' : 'denies'}`);
    return allows;
  }

  #holds({ name, args }) {
    const { hasPermission, roles, isAnonymous } = this.account;
    return {
      permission: () => meets(args, hasPermission),
      anyAccess: () => args.rules.some((entry) => meets(entry, hasPermission)),
      role: () => meets(args, (role) => roles.includes(role)),
      loggedIn: () => args.is !== isAnonymous,
      access: () => args.is,
      authenticated: () => !isAnonymous,
      requiresScopes: () => args.scopes.some((all) => all.every((it) => this.scopes.includes(it))),
    }[name]();
  }

  #refusalBy({ name, args }, call) {
    if (name === 'customAccess') return this.#check(args, call, undefined);
    const ofEntry = (entry) => {
      if (entry.check) return this.#check(entry, call, NEUTRAL);
      return meets(entry, this.account.hasPermission) ? undefined : NEUTRAL;
    };
    const ofList = (list) => list.map((check) => this.#check({ check }, call)).find(Boolean);
    const refusals = args.rules?.map(ofEntry) ?? args.policies.map(ofList);
    const deciding = refusals.findIndex((it) => !it || it.isFinal);
    if (deciding >= 0) return refusals[deciding];
    // The first entry that has an error of its own gives it.
    const sure = refusals.findIndex(({ codes }) => !codes.includes(undefined));
    const codes = refusals.slice(0, sure < 0 ? undefined : sure + 1).flatMap((it) => it.codes);
    return { codes: sure < 0 ? codes : codes.filter(Boolean) };
  }

  /** `otherwise` is the outcome of an optional rule that does not apply. */
  #check(rule, call, otherwise) {
    const ask = (entity) => {
      const input = { ...call, account: this.account, params: rule.with ?? {}, entity };
      const answer = answerOf(rule.check, input);
      if (answer === 'allowed') return [];
      return { isFinal: answer === 'forbidden', codes: [ownCodeOf(rule.check)] };
    };
    if (!rule.entity) return [ask()].flat()[0];
    const given = this.#idsOf(rule, call);
    if (!given) return { ...NEUTRAL, isFinal: true };
    const ids = rule.optional ? given.filter((id) => id != null) : given;
    if (ids.length === 0) {
      this.seen.add('id left out');
      return otherwise;
    }
    const rows = ids.map((id) => this.world.row(rule.entity, id));
    const refusals = rows.flatMap((row) => (row ? ask(row) : NEUTRAL));
    if (refusals.length === 0) return undefined;
    return {
      isFinal: refusals.some((it) => it.isFinal),
      codes: refusals.flatMap((it) => it.codes),
    };
  }

  /** Nothing if the object lacks the property. */
  #idsOf({ idArg, idField = 'id', idFrom }, { parent, args, isRoot }) {
    if (idFrom) return idsAt(this.world.find(idFrom, args), []);
    if (idArg || isRoot) return idsAt(args, (idArg ?? 'id').split('.'));
    return idField in parent ? idsAt(parent[idField], []) : undefined;
  }
}
