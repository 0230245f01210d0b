import { isDate } from '../../core/util/values';
import type { StoredColumn } from '../stored-column';
import { DAY } from './fields';
import { type DateFormat, isoFormat, patternFormat } from './format';
import { type DateKind, readIso } from './iso';
import { type Moment, momentOfFields, momentOfInstant, type Zones } from './moment';
import { offsetAt, startOfDay } from './zone';

const DAY_FORMAT = isoFormat('date');
let clockFormats: [plain: DateFormat, withOffset: DateFormat] | undefined;

function writeTime(time: number, zone: string, keepsOffset: boolean): string {
  clockFormats ??= [patternFormat('HH:mm:ss.SSS'), patternFormat('HH:mm:ss.SSSxxx')];
  return clockFormats[keepsOffset ? 1 : 0].write(time, zone).replace('.000', '');
}

/** What a date, time or timestamp column holds for a moment, where its day and its time are those in `zone`. */
export function toColumnValue({ kind, keepsOffset }: StoredColumn, time: number, zone: string): Date | string {
  if (kind === 'datetime') return new Date(time);
  return kind === 'date' ? DAY_FORMAT.write(time, zone) : writeTime(time, zone, keepsOffset);
}

/** The moment of a value in the form that the column loads. */
export function fromColumnValue({ kind }: StoredColumn, value: unknown, zones: Zones): Moment | undefined {
  if (isDate(value)) return momentOfInstant(value, zones);
  return typeof value === 'string' ? momentOfFields(readIso(kind as DateKind, value), zones) : undefined;
}

export function holdsDates(column: StoredColumn | undefined): column is StoredColumn {
  return column?.kind === 'date' || column?.kind === 'time' || column?.kind === 'datetime';
}

/** A date column has no use for a time of day, nor a time column for a day. */
export function suits({ kind }: StoredColumn, moment: Moment): boolean {
  return kind === 'datetime' || moment.kind === 'datetime' || moment.kind === kind;
}

/** The day that begins at this moment in `zone`, if one does. That is how a timestamp column holds a day. */
export function dayStartingAt({ time }: Moment, zone: string): Moment | undefined {
  const midnight = Math.floor((time + offsetAt(zone, time)) / DAY) * DAY;
  return startOfDay(zone, midnight) === time ? { time, kind: 'date', zone } : undefined;
}

/** `new Date(2025, 3, 3)` is midnight on the process's clock, and means 3 April wherever the process runs. */
export function localDayOf(date: Date, zones: Zones): Moment | undefined {
  if (new Date(date).setHours(0, 0, 0, 0) !== date.getTime()) return undefined;
  return momentOfFields({ year: date.getFullYear(), month: date.getMonth() + 1, day: date.getDate() }, zones);
}
