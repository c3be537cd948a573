import { type GraphQLSchema, Kind } from 'graphql';
import type { NoticeCode } from '../../policy/problemCodes.js';
import type { Place, Problems } from '../../policy/problems.js';
import { nearestName } from '../../support/didYouMean.js';
import { getOrCreate, isObject, quote } from '../../support/values.js';
import { DIRECTIVE_NAMES, directivesOn, placeOf, STANDARD_NAMES } from './readDirectives.js';
import { hasOwnAnyAccess, standardNamesIn } from './recognizeDirectives.js';
import type { Element } from './schemaParts.js';

/** Other libraries' rules. */
const FOREIGN = new Set([
  'auth',
  'authorize',
  'authz',
  'hasPermission',
  'hasRole',
  'hasScope',
  'isAuthenticated',
]);

export interface NearRuleOptions {
  /** If set, the application has said what becomes of federation's directives. */
  readonly standardDirectives?: 'enforce' | 'ignore' | undefined;
  /** Whether the directives that the SDL does not declare have been reported. */
  readonly isSdlValidated?: boolean;
}

type Finding = readonly [code: NoticeCode, message: string];

const UNREADABLE: Finding = [
  'misplaced-rule',
  '"extensions.directives" is not read in this form. Write { name: args }, or a list of { name, args }.',
];

const SHADOWED: Finding = [
  'foreign-directive',
  'this @anyAccess is not enforced, because the schema declares its own. In Fieldgate\'s, "rules" is a list of FieldgateRule.',
];

/** What looks like a rule, and guards nothing here. One notice covers all uses of a name. */
export function noticeNearRules(
  schema: GraphQLSchema,
  elements: readonly Element[],
  options: NearRuleOptions,
  problems: Problems,
): void {
  const standard = standardNamesIn(schema);
  const judgeDirective = (name: string): Finding | undefined => {
    const unenforced = (advice: string): Finding => [
      'foreign-directive',
      `Fieldgate does not enforce @${name}. ${advice}`,
    ];
    if (standard.has(name)) {
      const advice =
        'Set "standardDirectives" to "enforce", or to "ignore" if something else does.';
      return options.standardDirectives ? undefined : unenforced(advice);
    }
    if (FOREIGN.has(name)) return unenforced('Unless something else does, add a rule.');
    // A name that the schema declares is the application's own.
    const meant = !schema.getDirective(name) && nearest(name, DIRECTIVE_NAMES);
    if (!meant) return undefined;
    const message = `the directive ${quote(name)} does nothing. Did you mean ${quote(meant)}?`;
    return ['misspelt-directive', message];
  };

  const isOwn = hasOwnAnyAccess(schema);
  const except = DIRECTIVE_NAMES.filter((name) => !isOwn || name !== 'anyAccess');
  const [byName, byKey] = [remember(judgeDirective), remember(judgeExtension)];
  const uses = new Map<Finding, { coordinate: string; place: Place }[]>();
  const note = (finding: Finding | undefined, coordinate: string, place: Place): void => {
    const known = finding && getOrCreate(uses, finding, () => []);
    if (known?.at(-1)?.coordinate !== coordinate) known?.push({ coordinate, place });
  };
  for (const { coordinate, element } of elements) {
    for (const { name, args, node } of directivesOn(element, except)) {
      const finding = name === 'anyAccess' ? judgeOwnAnyAccess(args) : byName(name);
      const isReported =
        options.isSdlValidated &&
        node?.kind === Kind.DIRECTIVE &&
        finding?.[0] === 'misspelt-directive';
      if (finding && !isReported) note(finding, coordinate, placeOf(node));
    }
    const { extensions, astNode } = element;
    if (!isObject(extensions)) continue;
    for (const key in extensions) {
      const value = extensions[key];
      // The mark of a schema that has been guarded before.
      if (key === 'fieldgate' && typeof value === 'function') continue;
      const finding = key === 'directives' ? judgeForm(value) : byKey(key);
      if (finding && value) note(finding, coordinate, placeOf(astNode));
    }
  }
  for (const [[code, message], [first, ...others]] of uses) {
    const more = others.length > 0 ? ` and ${others.length} more` : '';
    if (first) problems.notice(code, first.place, `${first.coordinate}${more}: ${message}`);
  }
}

/** A key of `extensions`, beside `directives`. */
function judgeExtension(key: string): Finding | undefined {
  const meant =
    STANDARD_NAMES.find((name) => name === key) ??
    nearest(key, [...DIRECTIVE_NAMES, 'directives', 'fieldgate']);
  if (!meant) return undefined;
  const name = meant === 'directives' || meant === 'fieldgate' ? 'permission' : meant;
  const form = `extensions: { directives: { ${name}: ... } }`;
  return [
    'misplaced-rule',
    `Fieldgate does not read "extensions.${key}". If it is a rule, write ${form}.`,
  ];
}

function judgeOwnAnyAccess(args: unknown): Finding | undefined {
  const entries = isObject(args) ? [args.rules].flat().filter(isObject) : [];
  return entries.some((each) => each.all ?? each.any ?? each.check) ? SHADOWED : undefined;
}

function judgeForm(directives: unknown): Finding | undefined {
  const isRead = Array.isArray(directives)
    ? directives.every((each) => !each || typeof each.name === 'string')
    : isObject(directives) && !(directives instanceof Map);
  return isRead ? undefined : UNREADABLE;
}

function nearest(name: string, valid: readonly string[]): string | undefined {
  return nearestName(name, valid, name.length > 4 ? 2 : 1);
}

/** A schema repeats a few names on thousands of fields. */
function remember(judge: (name: string) => Finding | undefined): typeof judge {
  const found = new Map<string, Finding | undefined>();
  return (name) => {
    if (!found.has(name)) found.set(name, judge(name));
    return found.get(name);
  };
}
