// Before version 16, PostgreSQL cannot be asked whether a text suits a type, and a failed cast ends the transaction. So a
// column of an unknown or unusual type is compared as the text that the server prints. A key is printed the same way
// wherever we can tell that its cast will succeed.
import { isIP } from 'node:net';
import { isCalendarDay, isUuid } from '../../../table/column-parameter';

const NUMBER_TYPES = ['smallint', 'integer', 'bigint', 'numeric'];
const MOMENT_TYPES = ['date', 'timestamp without time zone', 'timestamp with time zone'];
const TIME_OF_DAY = /^(?:[T ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?)?(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)?)?$/;

function isAddress(text: string): boolean {
  const [, address = '', prefix = '0'] = /^([\da-f.:]+)(?:\/(0|[1-9]\d{0,2}))?$/i.exec(text) ?? [];
  const version = isIP(address);
  return version !== 0 && Number(prefix) <= (version === 4 ? 32 : 128);
}

const KNOWN_TEXTS: readonly [types: readonly string[], suits: (text: string) => boolean][] = [
  [['boolean'], (text) => /^(?:true|false|1|0)$/i.test(text)],
  [['uuid'], isUuid],
  [['macaddr'], (text) => /^[\da-f]{2}([:-])[\da-f]{2}(?:\1[\da-f]{2}){4}$/i.test(text)],
  [['inet'], isAddress],
  [NUMBER_TYPES, (text) => /^[+-]?\d{1,1000}(?:\.\d{1,1000})?$/.test(text)],
  [MOMENT_TYPES, (text) => isCalendarDay(text.slice(0, 10)) && TIME_OF_DAY.test(text.slice(10))],
];

/** The names of the types that surely take this value, with commas between them. */
export function typesTaking(value: unknown): string {
  return KNOWN_TEXTS.flatMap(([types, suits]) => (typeof value === 'string' && suits(value) ? types : [])).join();
}

/** 1.5 and 1.50 are one number. */
function withoutTrailingZeros(text: string): string {
  return `CASE WHEN strpos(${text}, '.') > 0 THEN rtrim(rtrim(${text}, '0'), '.') ELSE ${text} END`;
}

/** SQL for a stored value as text. */
export function printedValue(expression: string): string {
  const text = `concat(${expression})`;
  const isNumeric = `pg_typeof(${expression}) = CAST('numeric' AS regtype)`;
  return `CASE WHEN ${isNumeric} THEN ${withoutTrailingZeros(text)} ELSE ${text} END`;
}

/** SQL for a key as `printedValue` gives a value of `type`. `takers` holds what `typesTaking` said of the key. */
export function printedKey(text: string, type: string, takers: string): string {
  const printedAs = (name: string) =>
    NUMBER_TYPES.includes(name)
      ? withoutTrailingZeros(`concat(CAST(${text} AS numeric))`)
      : `concat(CAST(${text} AS ${name}))`;
  const branches = KNOWN_TEXTS.flatMap(([types]) => types).map((name) => `WHEN '${name}' THEN ${printedAs(name)}`);
  const taker = `(SELECT taker FROM unnest(string_to_array(${takers}, ',')) taker WHERE taker = ${type})`;
  return `CASE ${taker} ${branches.join(' ')} ELSE ${text} END`;
}
