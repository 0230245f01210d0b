import { type DateFields, OFFSET, parseFraction, parseOffset } from './fields';

export type DateKind = 'date' | 'time' | 'datetime';

const DATE = '(\\d{4})-(\\d\\d)-(\\d\\d)';
const TIME = `(\\d\\d):(\\d\\d)(?::(\\d\\d)(?:\\.(\\d{1,9}))?)?(${OFFSET})?`;

/** ISO 8601 as browsers and databases write it. */
export const ISO: Readonly<Record<DateKind, RegExp>> = {
  date: new RegExp(`^${DATE}$`),
  time: new RegExp(`^${TIME}$`),
  datetime: new RegExp(`^${DATE}[T ]${TIME}$`),
};

function dateFields([year, month, day]: string[]): DateFields {
  return { year: Number(year), month: Number(month), day: Number(day) };
}

function timeFields([hour, minute, second = '0', fraction = '0', offset]: string[]): DateFields {
  return {
    hour: Number(hour),
    minute: Number(minute),
    second: Number(second),
    millisecond: parseFraction(fraction),
    offset: offset === undefined ? undefined : parseOffset(offset),
  };
}

export function readIso(kind: DateKind, text: string): DateFields | undefined {
  const parts = ISO[kind].exec(text)?.slice(1);
  if (!parts) return undefined;
  if (kind === 'datetime') return Object.assign(dateFields(parts), timeFields(parts.slice(3)));
  return kind === 'date' ? dateFields(parts) : timeFields(parts);
}

/** Reads a date, a time or both. */
export function readAnyIso(text: string): DateFields | undefined {
  return readIso('date', text) ?? readIso('datetime', text) ?? readIso('time', text);
}

/** Whether it is exactly what `toISOString()` gives for a date with a year of four digits. */
export function isSerializedDate(value: unknown): value is string {
  return typeof value === 'string' && value.length === 24 && new Date(value).toJSON() === value;
}
