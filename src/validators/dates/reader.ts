import { isDate, toList } from '../../core/util/values';
import type { StoredColumn } from '../stored-column';
import { dayStartingAt, fromColumnValue, localDayOf, toColumnValue } from './column';
import { type DateFormat, isoFormat, patternFormat } from './format';
import { type DateKind, isSerializedDate, readAnyIso } from './iso';
import { type Moment, momentOfFields, momentOfInstant, type Zones } from './moment';
import type { DateOptions } from './options';
import { timeIn } from './zone';

/** Its day cannot be taken for a month, nor its hour for one in the morning. */
const EXAMPLE = Date.UTC(2030, 11, 31, 14, 30);

/** Reads and writes moments in the formats and zones of one date rule. */
export class DateReader {
  readonly zones: Zones;
  private readonly formats: readonly DateFormat[];
  private knownExample: string | undefined;
  private knownToReadDays: boolean | undefined;

  constructor(
    private readonly kind: DateKind,
    private readonly options: DateOptions,
  ) {
    const { format, locale, strictDateFormat, timeZone = 'UTC', defaultTimeZone = 'UTC' } = options;
    this.zones = { withTime: timeZone, withoutTime: defaultTimeZone };
    this.formats =
      format === undefined
        ? [isoFormat(kind)]
        : toList(format).map((pattern) => patternFormat(pattern, locale, strictDateFormat));
  }

  get example(): string {
    const zone = this.zones.withTime;
    return (this.knownExample ??= this.write(timeIn(zone, EXAMPLE), zone));
  }

  read(value: unknown): Moment | undefined {
    if (isDate(value)) return momentOfInstant(value, this.zones);
    if (typeof value !== 'string' && typeof value !== 'number') return undefined;
    for (const format of this.formats) {
      const moment = momentOfFields(format.read(String(value)), this.zones);
      if (moment) return moment;
    }
    return undefined;
  }

  readBound(bound: unknown): Moment | undefined {
    if (typeof bound === 'number') return momentOfInstant(bound, this.zones);
    return this.read(bound) ?? (typeof bound === 'string' ? this.readIso(bound) : undefined);
  }

  readIso(text: string): Moment | undefined {
    return momentOfFields(readAnyIso(text), this.zones);
  }

  /** Reads a value as the column loads it. */
  readStored(value: unknown, column: StoredColumn): Moment | undefined {
    const moment = fromColumnValue(column, value, this.zones);
    if (!moment || !isDate(value)) return moment;
    if (column.kind === 'datetime') return (this.readsDays && dayStartingAt(moment, this.zones.withoutTime)) || moment;
    if (column.kind !== 'date') return moment;
    const day = this.options.defaultTimeZone === undefined ? localDayOf(value, this.zones) : undefined;
    return day ?? (this.kind === 'date' ? { ...moment, zone: this.zones.withoutTime } : moment);
  }

  /** What the column is to hold. A time column has no zone, so it holds the time in the zone that will read it back. */
  toStored({ time, zone }: Moment, column: StoredColumn): Date | string {
    return toColumnValue(column, time, column.kind === 'time' ? this.zones.withTime : zone);
  }

  write(time: number, zone: string): string {
    return this.formats[0]!.write(time, zone);
  }

  /** Whether unreadable text seems to be a date in another spelling, rather than no date or an impossible one. */
  isMisspelt(value: unknown): boolean {
    return typeof value === 'string' && /\p{Nd}/u.test(value) && !this.formats.some((format) => format.fits(value));
  }

  /** JSON has no dates, so a `Date` arrives as a whole moment even where just its day or its time is meant. */
  partOf(value: unknown): unknown {
    if (this.kind === 'datetime' || this.options.format !== undefined || !isSerializedDate(value)) return value;
    return this.write(Date.parse(value), this.kind === 'date' ? this.zones.withoutTime : this.zones.withTime);
  }

  private get readsDays(): boolean {
    const isForDays = (format: DateFormat) =>
      momentOfFields(format.read(format.write(EXAMPLE, 'UTC')), this.zones)?.kind === 'date';
    return (this.knownToReadDays ??= this.formats.some(isForDays));
  }
}
