import { Attribute } from '../../core/rule/attribute';
import type { Field } from '../../core/run/field';
import { keyOf } from '../../core/rule/issues';
import { type ModelType, typeOf } from '../../core/plan/model-type';
import type { ColumnKind } from '../../core/record/shape';
import { shapeOf } from '../../core/record/table-hooks';
import { remember } from '../../core/util/values';
import { columnOf } from '../stored-column';
import { holdsDates, toColumnValue } from './column';
import { type DateFormat, isoFormat } from './format';
import { type Moment, momentOfFields, momentOfInstant } from './moment';

const COLUMN_FORMATS: Partial<Record<ColumnKind, DateFormat>> = { date: isoFormat('date'), time: isoFormat('time') };

// Converted text may also be valid input, and converting it again would shift it at every validation.
const conversions = new WeakMap<object, Map<string, { written: unknown; moment: Moment }>>();

export function columnKindOf(type: ModelType, [name, ...below]: readonly string[]): ColumnKind | undefined {
  const shape = shapeOf(type);
  if (below.length === 0) return shape?.columns.get(name!)?.kind;
  const embedded = shape?.embeddeds.get(name!)?.();
  return embedded && columnKindOf(typeOf(embedded), below);
}

/** The attribute into which a date rule writes what it has read. */
export class TimestampTarget {
  private readonly attribute: Attribute;

  constructor(
    readonly name: string,
    private readonly format: DateFormat | undefined,
    private readonly zone: string,
  ) {
    this.attribute = new Attribute(name);
  }

  write(field: Field, moment: Moment | undefined): void {
    const written = moment ? this.convert(moment, field) : null;
    if (field.attribute !== this.name) return field.run.write(this.attribute, written, field.step.attribute);
    field.set(written);
    if (moment) remember(conversions, field.run.source, () => new Map()).set(keyOf(field.path), { written, moment });
  }

  /** The moment behind `value`, if an earlier validation of this record wrote that value at `key`. */
  recall(field: Field, key: string, value: unknown): Moment | undefined {
    const conversion = conversions.get(field.run.source)?.get(key);
    return conversion && conversion.written === value ? conversion.moment : undefined;
  }

  /** Reads a value of the kind that `write` gives, such as one from the database. */
  read(value: unknown, type: ModelType): Moment | undefined {
    const kind = columnKindOf(type, this.attribute.path);
    const format = this.format ?? (kind && COLUMN_FORMATS[kind]);
    const zones = { withTime: this.zone, withoutTime: this.zone };
    if (format) return typeof value === 'string' ? momentOfFields(format.read(value), zones) : undefined;
    // A bigint column loads as text.
    const isSeconds = typeof value === 'string' ? kind === 'bigint' && /^-?\d+$/.test(value) : Number.isInteger(value);
    return isSeconds && kind !== 'datetime' ? momentOfInstant(Number(value), zones) : undefined;
  }

  private convert({ time, zone }: Moment, field: Field): unknown {
    const column = columnOf(field, this.name);
    const text = this.format?.write(time, this.zone);
    if (text !== undefined) {
      // The database would read the text in its own way.
      return holdsDates(column) ? column.valueToStore(toColumnValue(column, time, this.zone), text) : text;
    }
    const kind = columnKindOf(field.run.type, this.attribute.path);
    if (kind === 'datetime') return new Date(time);
    if (kind === 'time' && column) return toColumnValue(column, time, zone);
    return (kind && COLUMN_FORMATS[kind])?.write(time, zone) ?? Math.floor(time / 1000);
  }
}
