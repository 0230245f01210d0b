import { isUntyped } from '../../table/column-type';
import { type Column, kindOf } from '../../table/metadata';
import { remember } from '../../../core/util/values';
import type { Statement } from './statement';

// SQLite's LOWER() knows only ASCII, and the `sqlite3` driver cannot be given a function that knows more. So keys are
// folded here, and the SQL folds a stored text by replacing just the letters that the keys contain.

const CASED = /\p{Changes_When_Casemapped}/gu;
const LAST_CASED_CODE_POINT = 0x1ffff;

const isAscii = (letter: string) => letter < '\x80';

export function hasCase(column: Column): boolean {
  return kindOf(column) === 'text' || isUntyped(column);
}

/** One letter for one. No other letter becomes ASCII, so a key in ASCII can still use an index on LOWER(). */
function foldLetter(letter: string): string {
  // By way of the capital, so that ς and σ meet.
  const candidates = [letter.toUpperCase().toLowerCase(), letter.toLowerCase()];
  return candidates.find((folded) => [...folded].length === 1 && isAscii(folded) === isAscii(letter)) ?? letter;
}

export function foldCase(text: string): string {
  return text.replace(CASED, foldLetter);
}

let otherCases: Map<string, string[]> | undefined;

/** For each folded letter outside ASCII, the other letters that fold to it. */
function listOtherCases(): Map<string, string[]> {
  const cases = new Map<string, string[]>();
  for (let codePoint = 0x80; codePoint <= LAST_CASED_CODE_POINT; codePoint += 1) {
    const letter = String.fromCodePoint(codePoint);
    const folded = foldCase(letter);
    if (folded !== letter) remember(cases, folded, () => []).push(letter);
  }
  return cases;
}

/** The letters that LOWER() would miss in a stored text that equals one of these folded texts. */
export function lettersToFold(texts: readonly unknown[]): string[] {
  const letters = [...new Set(texts.join('').match(CASED))].filter((letter) => !isAscii(letter));
  return letters.flatMap((letter) => (otherCases ??= listOtherCases()).get(letter) ?? []);
}

/** SQL for the text in lower case, these letters included. It loops, since SQLite limits how deep calls can nest. */
export function foldedSql(statement: Statement, text: string, letters: readonly string[]): string {
  const [from, to] = [letters, letters.map(foldLetter)].map((list) => statement.bind(list.join('')));
  const next = `SELECT n - 1, replace(folded, substr(${from}, n, 1), substr(${to}, n, 1)) FROM rules_fold WHERE n > 0`;
  const loop = `WITH RECURSIVE rules_fold(n, folded) AS (SELECT ${letters.length}, LOWER(${text}) UNION ALL ${next})`;
  const isPlainAscii = `length(${text}) = length(CAST(${text} AS BLOB))`;
  return `CASE WHEN ${isPlainAscii} THEN LOWER(${text}) ELSE (${loop} SELECT folded FROM rules_fold WHERE n = 0) END`;
}
