import { toId } from '../../condition/readValue.js';
import type { Decider } from '../../engine/Decider.js';
import type { Engine } from '../../engine/Engine.js';
import { missedArgs } from '../../engine/faults.js';
import type { WriteInput } from '../../engine/options.js';
import type { Entity } from '../../engine/rows/Entity.js';
import {
  InvalidWrite,
  readReturned,
  spellId,
  type WrittenItem,
} from '../../engine/writes/readValues.js';
import type { Ids } from '../../rules/evaluate.js';
import type { Write } from '../../rules/RuleTree.js';
import { isObject, own, quote, startsWith } from '../../support/values.js';
import { limitError } from '../errors.js';
import { valuesAt } from '../valuesAt.js';

type FromInput = Extract<Write['values'], { from: 'input' }>;

/** One call of a mutation, as far as its values go. */
export interface WritingCall {
  readonly decider: Decider;
  readonly args: object;
  readonly maxItems: number;
  /** Whether a required field that a question leaves out counts as not given, and is no error. */
  readonly isPartial: boolean;
}

/** What a call says of each row that it writes. `ids` are those of the stored rows, under `updates`. */
export async function writtenItems(
  call: WritingCall,
  write: Write,
  ids: Ids,
): Promise<WrittenItem[]> {
  const entity = call.decider.caller.engine.entity(write.entity);
  const { values, source, kind } = write;
  if (values.from === 'function') {
    const all = await callFunction(call, entity, values.name);
    return kind === 'creates' ? all.map((each) => ({ values: each })) : pairById(entity, all, ids);
  }
  const read = (input: unknown): WrittenItem => readInput(call, entity, values, input);
  if (kind === 'creates') return valuesAt(call.args, values.path, call.maxItems).map(read);

  // The objects that hold both an id and its values. Only they can be items of a list.
  const idPath = source?.from === 'argument' ? source.path : [];
  const shared = values.path.filter((_name, index) =>
    startsWith(idPath, values.path.slice(0, index + 1)),
  );
  const holders = valuesAt(call.args, shared, call.maxItems);
  const each = holders.flatMap((holder) => {
    if (!isObject(holder)) throw new InvalidWrite('The input describes no row.');
    const item = read(valuesAt(holder, values.path.slice(shared.length), 1)[0] ?? {});
    const itsIds =
      holders.length === 1 ? ids : valuesAt(holder, idPath.slice(shared.length), Infinity);
    return itsIds.map(() => item);
  });
  if (each.length !== ids.length) throw new InvalidWrite('Each item must have its id.');
  return each.map((item, index) => ({ ...item, id: ids[index] ?? undefined }));
}

function readInput(
  { decider, isPartial }: WritingCall,
  entity: Entity,
  { properties, ignored }: FromInput,
  input: unknown,
): WrittenItem {
  if (!isObject(input)) throw new InvalidWrite('The input describes no row.');
  const isLeftOut = (name: string): boolean =>
    (isPartial && Object.getOwnPropertyDescriptor(input, name)?.get !== undefined) ||
    own(input, name) === undefined;
  const given = properties.filter((name) => !isLeftOut(name));
  const values = given
    .filter((name) => !ignored.includes(name))
    .map((name): [string, unknown] => {
      const value = input[name];
      const keyed = value === null ? undefined : entityKeyedBy(decider.caller.engine, entity, name);
      const id = keyed?.parseId(value);
      if (keyed && id === undefined)
        throw new InvalidWrite(`The value of ${quote(name)} is no id of a ${keyed.name}.`);
      return [name, id ?? value];
    });
  return { values: new Map(values), unknown: given.filter((name) => ignored.includes(name)) };
}

/** The entity whose ids a property holds, by a relation from either end. */
function entityKeyedBy(engine: Engine, entity: Entity, property: string): Entity | undefined {
  if (property === entity.shape.id) return entity;
  for (const link of entity.shape.relations.values())
    if (!link.isMany && link.from === property) return engine.entity(link.entity);
  return [...engine.entities.values()].find(({ shape }) =>
    [...shape.relations.values()].some(
      (link) => link.isMany && link.entity === entity.name && link.to === property,
    ),
  );
}

async function callFunction(
  { decider, args, maxItems }: WritingCall,
  entity: Entity,
  name: string,
): Promise<Map<string, unknown>[]> {
  const { caller, record } = decider;
  const subject = `The "writes" function ${quote(name)} of ${entity.name}`;
  let fault: Error | undefined;
  const input: WriteInput = {
    account: caller.account,
    get context() {
      if (record.contextWithheld === undefined) return caller.context;
      const message = `${subject} reads the context, and ${record.contextWithheld}`;
      throw (fault ??= decider.reportFault(message, new TypeError(message)));
    },
  };
  let all: Map<string, unknown>[] = [];
  try {
    all = readReturned(entity.shape, await entity.valuesOf(name, args, input));
  } catch (error) {
    fault ??= missedArgs.get(args) ?? decider.reportFault(`${subject} failed.`, error);
  }
  // These hold even if the function catches them: it would be answering without the data.
  fault ??= missedArgs.get(args);
  if (fault) throw fault;
  if (all.length > maxItems) throw limitError(`The write has more than ${maxItems} rows.`);
  return all;
}

/** One object is for all the rows. Of a list, each item is for the row with its id, or else for the one in its place. */
function pairById(
  { shape }: Entity,
  all: readonly Map<string, unknown>[],
  ids: Ids,
): WrittenItem[] {
  const [only] = all;
  if (only && all.length === 1) return ids.map((id) => ({ id: id ?? undefined, values: only }));
  if (all.length !== ids.length)
    throw new InvalidWrite('The write must have one item for each id.');
  const byId = new Map(
    all.map((values) => [spellId(shape, toId(values.get(shape.id ?? '')) ?? ''), values]),
  );
  const isNamed = byId.size === all.length && !byId.has('');
  return ids.map((id, index) => {
    const values = isNamed ? byId.get(spellId(shape, id ?? '')) : all[index];
    if (!values) throw new InvalidWrite('The write must have one item for each id.');
    return { id: id ?? undefined, values };
  });
}
