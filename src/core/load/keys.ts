import { Attribute } from '../rule/attribute';
import { type ModelType, typeOf } from '../plan/model-type';
import type { Shape } from '../record/shape';
import { shapeOf } from '../record/table-hooks';
import { isDate, isEmpty, isList, isObject, isPlainObject } from '../util/values';

/** The names of the primary key's parts, dotted where they lie in an embedded object. */
export function primaryKeysOf(type: ModelType | undefined): string[] {
  const shape = shapeOf(type);
  if (!shape) return [];
  const own = [...shape.columns].filter(([, column]) => column.isPrimary).map(([name]) => name);
  const embedded = [...shape.embeddeds].flatMap(([name, targetOf]) => {
    const target = targetOf();
    return primaryKeysOf(target && typeOf(target)).map((key) => `${name}.${key}`);
  });
  return [...own, ...embedded];
}

/** Compares records by the spelling of their keys, since a form sends every key as text. */
export class Key {
  readonly parts: readonly Attribute[];

  constructor(names: readonly string[]) {
    this.parts = names.map((name) => new Attribute(name));
  }

  has(property: string): boolean {
    return this.parts.some(({ name }) => name === property);
  }

  /** Whether the record has a field for the key, even a blank one. */
  isNamedIn(record: unknown): boolean {
    return isObject(record) && this.parts.some((part) => part.read(record) !== undefined);
  }

  /** Nothing, unless every part has a value. */
  of(record: unknown): string | undefined {
    if (!isObject(record) || this.parts.length === 0) return undefined;
    const values = this.parts.map((part) => part.read(record));
    return values.some(isEmpty) ? undefined : JSON.stringify(values.map(spell));
  }

  index<Item>(records: Iterable<Item>): Map<string | undefined, Item> {
    const found = new Map<string | undefined, Item>();
    for (const record of records) found.set(this.of(record), record);
    found.delete(undefined);
    return found;
  }
}

function spell(value: unknown): string | null {
  if (!isObject(value)) return String(value);
  if (isDate(value)) return value.toJSON();
  // Plain data from a request may carry a `toString` of its own.
  return isPlainObject(value) || isList(value) ? null : (value as { toString(): string }).toString();
}

/** Whether the property is, or stands for, a generated column or a primary key that input may not set. */
export function isLockedColumn(shape: Shape | undefined, name: string, takesKey: boolean): boolean {
  return (shape?.relations.get(name)?.foreignKeys ?? [name]).some((property) => {
    const column = shape?.columns.get(property);
    return column !== undefined && (column.isGenerated || (column.isPrimary && !takesKey));
  });
}
