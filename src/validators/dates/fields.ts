/** What a text says about a moment. A missing date is 1 January 1970, and a missing time is midnight. */
export interface DateFields {
  year?: number;
  month?: number;
  day?: number;
  hour?: number;
  minute?: number;
  second?: number;
  millisecond?: number;
  /** Milliseconds ahead of UTC. */
  offset?: number;
  zone?: string;
}

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

/** The fields as if they were UTC, in milliseconds. NaN if the calendar or the clock has no such reading. */
export function wallTimeOf(fields: DateFields): number {
  const { year = 1970, month = 1, day = 1, hour = 0, minute = 0, second = 0, millisecond = 0 } = fields;
  const date = new Date(0);
  // Unlike Date.UTC(), this does not move the years below 100 into the 20th century.
  date.setUTCFullYear(year, month - 1, day);
  const exists = year > 0 && date.getUTCMonth() === month - 1 && hour < 24 && minute < 60 && second < 60;
  return exists ? date.setUTCHours(hour, minute, second, millisecond) : NaN;
}

export const OFFSET = 'Z|[+-](?:[01]\\d|2[0-3])(?::?[0-5]\\d)?';

/** Reads text that matches `OFFSET`, which may also have seconds. */
export function parseOffset(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = text.match(/\d\d/g)?.map(Number) ?? [];
  return (text.startsWith('-') ? -1 : 1) * ((hours * 60 + minutes) * 60 + seconds) * 1000;
}

/** Reads the digits after the decimal point of a second. */
export function parseFraction(digits: string): number {
  return Number(digits.padEnd(3, '0').slice(0, 3));
}
