import { peekState, stateOf } from '../../core/record/state';
import { copyInstances } from '../../core/util/equality';
import { type Bag, isList, isObject, isPlainObject } from '../../core/util/values';
import { isRecord } from '../table/metadata';
import { type Table, tableOf } from '../table/table';

/** Copies records with all that they refer to, so that rules can run on them and leave no trace on the caller's. */
export class RecordCopier {
  private readonly copies = new Map<unknown, unknown>();

  copy<T>(table: Table, value: T, prefix = ''): T {
    if (isList(value)) return value.map((item) => this.copy(table, item, prefix)) as T;
    if (!isRecord(value) || 'then' in value) return value;
    if (this.copies.has(value)) return this.copies.get(value) as T;
    const own = prefix === '' ? tableOf(table.metadata.findInheritanceMetadata(value)) : table;
    const copy = Object.create(Object.getPrototypeOf(value) as object | null) as Bag;
    this.copies.set(value, copy);
    for (const [key, field] of Object.entries(Object.getOwnPropertyDescriptors(value))) {
      const isStored = own.member(prefix + key)?.columns.length === 1 && !own.member(prefix + key)!.relation;
      const held: unknown = isStored ? value[key] : field.value;
      const copied = { value: this.copyField(own, prefix, key, held), writable: true, enumerable: field.enumerable };
      // A setter of the original's could reach it.
      const { get } = field as { get?: () => unknown };
      Object.defineProperty(copy, key, { ...(get && !isStored ? { get } : copied), configurable: true });
    }
    const state = peekState(value);
    if (state) Object.assign(stateOf(copy), state, { issues: undefined, runs: undefined, caller: undefined });
    return copy as T;
  }

  private copyField(table: Table, prefix: string, key: string, value: unknown): unknown {
    if (!isObject(value)) return value;
    // A lazy relation keeps its value under `__name__`.
    const member = table.member(prefix + key) ?? table.member(prefix + key.replace(/^__(.+)__$/, '$1'));
    if (member?.relation) return this.copy(tableOf(member.relation.inverseEntityMetadata), value);
    if (member?.embedded) return this.copy(table, value, `${prefix}${key}.`);
    // Any other instance may be a service, with the whole application behind it.
    const isData = member !== undefined || isList(value) || isPlainObject(value) || table.type.names(key);
    return isData ? copyInstances(value, this.copies) : value;
  }
}
