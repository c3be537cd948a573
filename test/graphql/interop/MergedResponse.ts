/** Puts a response together, whether it comes whole, in Yoga's parts, or in those of graphql 17. */
export class MergedResponse {
  data = null;
  /** The data of the first part alone. */
  first = null;
  hasErrors = false;
  hasEnded = false;
  /** How many items came after the first part. */
  streamed = 0;
  #paths = new Map();

  async read(response) {
    if (response.initialResult) this.#add(response.initialResult);
    const parts = response.subsequentResults ?? response;
    for await (const part of Symbol.asyncIterator in parts ? parts : [parts]) this.#add(part);
    this.hasEnded = true;
  }

  #add(part) {
    const {
      data,
      errors,
      pending = [],
      incremental = [],
      completed = [],
    } = JSON.parse(JSON.stringify(part));
    if (data) [this.data, this.first] = [data, structuredClone(data)];
    if (errors || [...incremental, ...completed].some((each) => each.errors)) this.hasErrors = true;
    for (const { id, path } of pending) this.#paths.set(id, path);
    for (const { id, subPath = [], path, data, items } of incremental) {
      const place = path ?? [...this.#paths.get(id), ...subPath];
      if (data) Object.assign(this.#at(place) ?? {}, data);
      if (!items) continue;
      this.streamed += items.length;
      const list = this.#at(path ? path.slice(0, -1) : place) ?? [];
      items.forEach((item, nth) => (list[path ? path.at(-1) + nth : list.length] = item));
    }
  }

  #at(path) {
    return path.reduce((value, key) => value?.[key], this.data);
  }
}
