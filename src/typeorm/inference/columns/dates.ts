import type { Verdict } from '../../../core/rule/context';
import { isDate, isObject } from '../../../core/util/values';
import { DateValidator } from '../../../validators/date';
import { isCalendarDay } from '../../table/column-parameter';
import { preparerOf } from '../../table/column-type';
import { dataSourceOf } from '../../table/data-sources';
import { asSent, type CheckedColumn, type ColumnCheck } from './column-check';

// Only spellings that mean the same to every reader pass. '03/04/2025' would be read by the server's own settings, and
// JavaScript makes 2 March of '2025-02-30' and the year 2001 of 'room 1'.

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const DAY_SPELLINGS = [
  /^(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)$/,
  /^(?:[a-z]{3,9},? )?(?<day>\d\d?) (?<name>[a-z]{3})[a-z]{0,6} (?<year>\d{4})/i,
  /^(?:[a-z]{3,9},? )?(?<name>[a-z]{3})[a-z]{0,6} (?<day>\d\d?),? (?<year>\d{4})/i,
];
const TIME_AFTER_DAY =
  /^(?:[T ](?:(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?|24:00(?::00(?:\.0+)?)?)(?: ?[AP]M)?(?<zone> ?(?:Z|UTC|[A-Z]{2,4}T|(?:GMT)?[+-](?:0\d|1[0-5])(?::?[0-5]\d)?)(?: \([^()]*\))?)?)?$/i;
const TIME =
  /^(?<sign>-?)(?<hours>\d{1,3}):(?<rest>[0-5]?\d(?::[0-5]?\d(?:\.\d+)?)?)(?<half> ?[AP]M)?(?<zone>Z| UTC| [A-Z]{2,4}T| ?[+-](?:0\d|1[0-5])(?::?[0-5]\d)?)?$/i;

/** How a text writes a real day and perhaps a time, or nothing if it does not. */
function spellingOf(text: string): { hasMonthName: boolean; hasZone: boolean } | undefined {
  const match = DAY_SPELLINGS.map((spelling) => spelling.exec(text)).find(Boolean);
  if (!match) return undefined;
  const { year, name, day, month = String(MONTHS.indexOf(name!.toLowerCase()) + 1) } = match.groups!;
  const time = TIME_AFTER_DAY.exec(text.slice(match[0].length));
  if (!time || !isCalendarDay(`${year}-${month.padStart(2, '0')}-${day!.padStart(2, '0')}`)) return undefined;
  return { hasMonthName: name !== undefined, hasZone: time.groups!.zone !== undefined };
}

/** `pg` sends an object such as Day.js's as JSON, and PostgreSQL overlooks the quotes. */
function sentAs(given: unknown, target: CheckedColumn): unknown {
  const value = asSent(given, target);
  const isJson =
    target.engine === 'postgres' && isObject(value) && !isDate(value) && typeof value.toJSON === 'function';
  return isJson ? (value.toJSON as () => unknown)() : value;
}

function isInfinite(value: unknown, { engine }: CheckedColumn): boolean {
  return (
    engine === 'postgres' &&
    (typeof value === 'string' ? /^-?infinity$/i.test(value) : value === Infinity || value === -Infinity)
  );
}

function rangeOf({ engine, kind, name, column, isMariaDb }: CheckedColumn): [min: number, max: number] {
  if (engine === 'postgres' && kind === 'datetime') return [Date.UTC(-4712, 0), Infinity];
  if (engine !== 'mysql' || name !== 'timestamp')
    return [Date.parse('0001-01-01T00:00'), Date.parse('9999-12-31T23:59:59.999')];
  // Seconds since 1970 in 31 bits, and from MariaDB 11.5 in 32.
  const [major = 0, minor = 0] = (dataSourceOf(column.entityMetadata).driver.version ?? '').split('.').map(Number);
  const bits = isMariaDb && (major > 11 || (major === 11 && minor >= 5)) ? 32 : 31;
  return [1000, 2 ** bits * 1000 - 1];
}

function momentCheck(target: CheckedColumn): (moment: Date) => Verdict {
  const [min, max] = target.kind === 'time' ? [-Infinity, Infinity] : rangeOf(target);
  return (moment) => {
    const time = moment.getTime();
    if (time < min) return { kind: 'tooSmall', variant: 'private' };
    return time > max ? { kind: 'tooBig', variant: 'private' } : !Number.isNaN(time);
  };
}

/** Text for a date column goes to the server as it is. */
function isDay(value: unknown, target: CheckedColumn): boolean {
  const spelling = typeof value === 'string' || typeof value === 'number' ? spellingOf(String(value)) : undefined;
  if (!spelling) return isInfinite(value, target);
  return target.engine !== 'mysql' || (!spelling.hasMonthName && !spelling.hasZone);
}

function isTime(value: unknown, { engine }: CheckedColumn): boolean {
  const parts = typeof value === 'string' ? TIME.exec(value)?.groups : undefined;
  if (!parts) return false;
  const { sign, rest, half, zone } = parts;
  const hours = Number(parts.hours);
  // MySQL's TIME is a span of up to 35 days.
  if (engine === 'mysql') return hours <= 838 && !half && !zone;
  if (sign) return false;
  return half ? hours <= 12 : hours < 24 || (hours === 24 && !/[1-9]/.test(rest!));
}

/** The checks of a date, time or timestamp column. */
export function dateChecks(target: CheckedColumn): ColumnCheck[] {
  const { kind, column, engine } = target;
  const checkMoment = momentCheck(target);
  const prepare = preparerOf(column);
  const checkTimestamp = (value: unknown): Verdict => {
    // TypeORM parses text for most timestamp types itself. Its result for SQLite is text again, in UTC.
    const prepared = prepare(value);
    if (isInfinite(prepared, target)) return true;
    if (typeof value !== 'string' || !spellingOf(value)) return false;
    return checkMoment(isDate(prepared) ? prepared : new Date(engine === 'sqlite' ? value : (prepared as string)));
  };
  const checkOther = (value: unknown): Verdict => {
    if (kind === 'datetime') return checkTimestamp(value);
    return kind === 'date' ? isDay(value, target) : isTime(value, target);
  };
  // TypeORM takes the time of day from a Date only for the type that is spelt `time`.
  const takesDates = kind !== 'time' || engine !== 'postgres' || column.type === 'time';
  return [
    { alias: kind, check: (value) => !isDate(value) || (takesDates && checkMoment(value)) },
    {
      alias: kind,
      check: (value) => isDate(value) || checkOther(sentAs(value, target)),
      isReplacedBy: (declared) => declared instanceof DateValidator,
    },
  ];
}
