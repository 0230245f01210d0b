/** A read changes nothing. A control statement steers the transaction or the session. Anything else may change rows. */
export type StatementKind = 'read' | 'control' | 'write';

const READS = new Set(['select', 'values', 'table', 'show', 'describe', 'desc']);
const CONTROLS = new Set(['begin', 'start', 'commit', 'end', 'rollback', 'savepoint', 'save', 'release', 'set']);
/** These read, unless a statement inside them writes. */
const WRAPPERS = new Set(['with', 'explain']);

// The patterns are anchored or end at the end of the text, so none of them scans a stretch twice.
const LEADING = /[\s(]+|--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/y;
const QUOTED = /'[^']*'?|"[^"]*"?|`[^`]*`?|--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/g;
const WORD = /[a-z]+/iy;
const LOCK_CLAUSE = /\bfor\s+(?:no\s+key\s+)?update\b/gi;
const CHANGE = /\b(?:insert\s+(?:into|or)|(?:replace|merge)\s+into|delete\s+from|update)\b/i;

function firstWordOf(sql: string): string {
  let start = 0;
  for (LEADING.lastIndex = 0; LEADING.test(sql);) start = LEADING.lastIndex;
  WORD.lastIndex = start;
  return WORD.exec(sql)?.[0].toLowerCase() ?? '';
}

/** Whether a statement that changes rows stands anywhere in the SQL, outside its texts, names and comments. */
export function changesRows(sql: string): boolean {
  return CHANGE.test(sql.replace(QUOTED, ' ').replace(LOCK_CLAUSE, ''));
}

export function statementKind(sql: string): StatementKind {
  if (sql.startsWith('SELECT ')) return 'read';
  if (sql.startsWith('INSERT ') || sql.startsWith('UPDATE ')) return 'write';
  const word = firstWordOf(sql);
  if (READS.has(word)) return 'read';
  if (WRAPPERS.has(word)) return changesRows(sql) ? 'write' : 'read';
  if (word === 'pragma') return sql.includes('=') ? 'control' : 'read';
  return CONTROLS.has(word) ? 'control' : 'write';
}
