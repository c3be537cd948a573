import { existsSync } from 'node:fs';
import { realpath, rename, rm, writeFile } from 'node:fs/promises';
import * as yaml from 'yaml';
import { type Finding, FINDING_KINDS, type FindingKind } from '../audit/Coverage.js';
import { Fields } from '../config/Fields.js';
import { parseYaml } from '../config/parseYaml.js';
import { readTextFile } from '../config/readTextFile.js';
import { type Place, Problems } from '../policy/problems.js';
import { orNothing, quote, toError } from '../support/values.js';

export interface BaselineEntry {
  readonly kind: FindingKind;
  readonly coordinate: string;
  readonly place: Place;
  /** Empty until someone writes one. */
  readonly reason: string;
}

const HEADER =
  ' The findings of `fieldgate coverage` that are accepted. Write a reason after each.';

/** A file of accepted findings: by kind, and then by coordinate, the reason. */
export class Baseline {
  private constructor(
    private readonly file: string,
    private readonly text: string,
    readonly entries: readonly BaselineEntry[],
  ) {}

  /** A missing file is empty. Throws all that is wrong in a damaged one, with the places. */
  static async read(file: string): Promise<Baseline> {
    const problems = new Problems();
    const text = (existsSync(file) && (await readTextFile(file, problems))) || '';
    const node = parseYaml(text, file, problems);
    const top = node && new Fields(node, 'The baseline', problems);
    top?.refuseOtherKeys(FINDING_KINDS);
    const entries = FINDING_KINDS.flatMap((kind) => {
      const section = top?.fields(kind);
      return [...(section?.entries ?? [])].map(([coordinate, { place }]) => ({
        kind,
        coordinate,
        place,
        reason: section?.text(coordinate)?.trim() ?? '',
      }));
    });
    problems.assertNoErrors();
    return new Baseline(file, text, entries);
  }

  /** Adds findings, and removes those of `outdated` at which nobody has written a reason or a comment. */
  async update(added: readonly Finding[], outdated: readonly BaselineEntry[]): Promise<Baseline> {
    // In this schema every value is text, and so is written back as it was typed.
    const document: yaml.Document = yaml.parseDocument(this.text, { schema: 'failsafe' });
    if (document.errors.length > 0)
      throw new Error(`Cannot update ${quote(this.file)}: keep one YAML document in it.`);
    if (!yaml.isMap(document.contents)) {
      const comments = [
        document.commentBefore,
        document.contents?.commentBefore,
        document.contents?.comment,
      ];
      document.commentBefore = comments.filter(Boolean).join('\n') || HEADER;
      document.contents = new yaml.YAMLMap();
    }
    const removed = outdated.filter((entry) => !entry.reason && removeIfBare(document, entry));
    for (const { kind, coordinate } of added) this.#section(document, kind).set(coordinate, '');
    if (added.length + removed.length === 0 && existsSync(this.file)) return this;

    const isJson = this.file.endsWith('.json') && orNothing(() => JSON.parse(this.text || '{}'));
    await replaceFile(
      this.file,
      isJson ? `${JSON.stringify(document, null, 2)}\n` : document.toString({ lineWidth: 0 }),
    );
    return Baseline.read(this.file);
  }

  #section(document: yaml.Document, kind: FindingKind): yaml.YAMLMap {
    const old = document.get(kind, true);
    if (yaml.isMap(old)) return Object.assign(old, { flow: false });
    const section = new yaml.YAMLMap();
    if (yaml.isNode(old))
      section.commentBefore = [old.commentBefore, old.comment].filter(Boolean).join('\n');
    // What an alias stood for.
    for (const entry of this.entries)
      if (entry.kind === kind) section.set(entry.coordinate, entry.reason);
    document.set(kind, section);
    return section;
  }
}

function removeIfBare(document: yaml.Document, { kind, coordinate }: BaselineEntry): boolean {
  const section = document.get(kind, true);
  if (!yaml.isMap(section)) return false;
  const pair = section.items.find(({ key }) => yaml.isScalar(key) && key.value === coordinate);
  // The parser gives a comment above the first entry to the section.
  const isUnderComment = pair === section.items[0] && section.commentBefore;
  const isMarked = (node: unknown): unknown =>
    yaml.isNode(node) && (node.comment ?? node.commentBefore ?? node.anchor);
  return (
    !isUnderComment && !isMarked(pair?.key) && !isMarked(pair?.value) && section.delete(coordinate)
  );
}

/** In one step, so that a full disk cannot cost the reasons. */
async function replaceFile(file: string, text: string): Promise<void> {
  const target = await realpath(file).catch(() => file);
  const staged = `${target}.${process.pid}.tmp`;
  try {
    await writeFile(staged, text);
    await rename(staged, target);
  } catch (error) {
    await rm(staged, { force: true }).catch(() => undefined);
    throw new Error(`Cannot write the baseline ${quote(file)}: ${toError(error).message}`, {
      cause: error,
    });
  }
}
