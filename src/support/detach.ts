/** V8 keeps a whole request alive for the sake of a string that was cut from it. This copies. */
export function detach(text: string): string {
  return isCopy(text) ? text : (JSON.parse(JSON.stringify(text)) as string);
}

export function detachAll(texts: readonly string[]): readonly string[] {
  return texts.every(isCopy) ? texts : texts.map(detach);
}

/** V8 cuts only longer strings by reference. */
const isCopy = (text: string): boolean => text.length < 13;
