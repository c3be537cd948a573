export interface WeakSlot<Value> {
  get(key: object): Value | undefined;
  set(key: object, value: Value): void;
}

/** A subclass of this puts its private fields on the object that it is given. */
class Given {
  constructor(object: object) {
    return object;
  }
}

/**
 * A WeakMap for short-lived keys. V8's quick collections keep a WeakMap's values alive, so all that
 * a request made would be copied to the old heap. A private field, which nothing else can see, dies
 * with its object.
 */
export function weakSlot<Value>(): WeakSlot<Value> {
  const ofSealed = new WeakMap<object, Value>();

  return class Slot extends Given {
    #value: Value | undefined;

    static get(key: object): Value | undefined {
      return #value in key ? key.#value : ofSealed.get(key);
    }

    static set(key: object, value: Value): void {
      if (#value in key) key.#value = value;
      else if (Object.isExtensible(key)) new Slot(key).#value = value;
      else ofSealed.set(key, value);
    }
  };
}
