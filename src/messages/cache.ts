const CAPACITY = 500;

/** Remembers what `create` gives. Keys may come from requests, so it starts afresh when it is full. */
export class Cache<Value> {
  private readonly entries = new Map<string, Value>();

  constructor(private readonly create: (key: string) => Value) {}

  get(key: string): Value {
    let value = this.entries.get(key);
    if (value === undefined) {
      if (this.entries.size >= CAPACITY) this.entries.clear();
      this.entries.set(key, (value = this.create(key)));
    }
    return value;
  }
}
