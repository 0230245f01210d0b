/**
 * A WeakMap that answers for its latest key without a lookup, since one call asks about the same class many times. It keeps
 * that one entry alive, so it is for classes and what they compile to, and never for records or data sources.
 */
export class RecentMap<Key extends object, Value> {
  private readonly entries = new WeakMap<Key, Value>();
  private latestKey: Key | undefined;
  private latestValue: Value | undefined;

  get(key: Key): Value | undefined {
    if (key !== this.latestKey) this.latestValue = this.entries.get((this.latestKey = key));
    return this.latestValue;
  }

  set(key: Key, value: Value): void {
    this.entries.set((this.latestKey = key), (this.latestValue = value));
  }
}
