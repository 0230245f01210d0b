import { QueryFailedError } from 'typeorm';
import { type Bag, isObject } from '../../core/util/values';

/** What the database objected to: a key, a check or exclusion constraint, a character, or text that its type cannot read. */
export type Objection = 'unique' | 'exist' | 'constraint' | 'character' | 'syntax';

/** The codes of PostgreSQL, MySQL, SQLite, SQL Server and Oracle. Their messages can be in any language. */
const CODES: Readonly<Record<Objection, string>> = {
  unique:
    '23505 ER_DUP_ENTRY ER_DUP_ENTRY_WITH_KEY_NAME SQLITE_CONSTRAINT_UNIQUE SQLITE_CONSTRAINT_PRIMARYKEY mssql:2601 mssql:2627 oracle:1',
  exist: '23503 ER_NO_REFERENCED_ROW ER_NO_REFERENCED_ROW_2 SQLITE_CONSTRAINT_FOREIGNKEY mssql:547 oracle:2291',
  constraint: '23514 23P01 mysql:3819 mysql:4025 SQLITE_CONSTRAINT_CHECK oracle:2290',
  character: '22021 22P05 mysql:1366',
  syntax: '22P02 22003 22007 22008 22015',
};

const OBJECTIONS = new Map(
  Object.entries(CODES).flatMap(([objection, codes]) => codes.split(' ').map((code) => [code, objection as Objection])),
);

const SQLITE_WORDS: Readonly<Record<string, Objection>> = {
  UNIQUE: 'unique',
  'FOREIGN KEY': 'exist',
  CHECK: 'constraint',
};

const SUMMARIES: Readonly<Record<Objection, string>> = {
  unique: 'A unique constraint was violated.',
  exist: 'A foreign key constraint was violated.',
  constraint: 'A check or exclusion constraint was violated.',
  character: 'A text has a character that its column cannot hold.',
  syntax: 'A text is no value of the type of its column.',
};

/** What is kept of a driver's error. Its message, detail and SQL can all hold values. */
const HARMLESS_FIELDS = ['code', 'errno', 'errorNum', 'number', 'sqlState', 'schema', 'table', 'constraint'];

function objectionOf({ code, errno, errorNum, number, message }: Bag): Objection | undefined {
  const text = String(message);
  // Some SQLite drivers give one code for all constraints, but SQLite is never translated.
  const word = /^(?:SQLITE_CONSTRAINT: )?(UNIQUE|FOREIGN KEY|CHECK) constraint failed/.exec(text)?.[1];
  if (word) return SQLITE_WORDS[word];
  // SQL Server has one number for foreign keys and checks, and leaves the keyword untranslated.
  if (number === 547 && /\bCHECK\b/.test(text)) return 'constraint';
  const oracle = Number(errorNum ?? /^ORA-(\d+)/.exec(text)?.[1]);
  const codes = [String(code), `mysql:${String(errno)}`, `mssql:${String(number)}`, `oracle:${oracle}`];
  return codes.map((name) => OBJECTIONS.get(name)).find(Boolean);
}

/** Reads the error with which a database refused a value, whichever driver threw it. */
export class DriverError {
  private constructor(
    readonly objection: Objection,
    private readonly error: Bag,
  ) {}

  /** Gives nothing for any other error. */
  static of(thrown: unknown): DriverError | undefined {
    const error = isObject(thrown) ? thrown.driverError : undefined;
    const objection = isObject(error) ? objectionOf(error) : undefined;
    return objection && new DriverError(objection, error as Bag);
  }

  /** The error without any value, so that it is safe to log. */
  get cause(): Error {
    const kept = Object.entries(this.error).filter(
      ([name, value]) => HARMLESS_FIELDS.includes(name) && value !== undefined,
    );
    return new QueryFailedError(
      '',
      undefined,
      Object.assign(new Error(SUMMARIES[this.objection]), Object.fromEntries(kept)),
    );
  }

  /** The message and its detail, which may quote the refused values. */
  get text(): string {
    const { detail, message } = this.error;
    return typeof detail === 'string' ? `${detail} ${String(message)}` : String(message);
  }

  /** The name of the table, where the driver tells it. */
  get table(): string | undefined {
    return typeof this.error.table === 'string' ? this.error.table : undefined;
  }

  /** Whether it is about the constraint or index with this name. */
  names(name: string | undefined): boolean {
    const { constraint, message } = this.error;
    if (!name || typeof constraint === 'string') return name !== undefined && constraint === name;
    const text = String(message);
    // MySQL writes 'name', 'table.name' or `name`, SQL Server 'name' or "name", and Oracle (SCHEMA.name).
    const quotings = [`'${name}'`, `.${name}'`, `\`${name}\``, `"${name}"`, `.${name})`];
    return text.endsWith(`constraint failed: ${name}`) || quotings.some((quoted) => text.includes(quoted));
  }

  /** Whether it is about a key with these columns. SQLite lists them in place of a name. */
  lists(tableName: string, columnNames: readonly string[]): boolean {
    return this.text.endsWith(`failed: ${columnNames.map((column) => `${tableName}.${column}`).join(', ')}`);
  }

  /** Whether it quotes this text, in the quotation marks of whatever language. */
  cites(text: string): boolean {
    return this.text.split(/["“”„]|\s?[«»]\s?/).includes(text) || this.text.includes(`"${text}"`);
  }

  /** Whether it quotes this key, as PostgreSQL, MySQL or SQL Server do. */
  quotes(key: readonly unknown[]): boolean {
    const values = key.map(String);
    const quotings = [`=(${values.join(', ')})`, `'${values.join('-')}'`, ` (${values.join(', ')}).`];
    return quotings.some((quoted) => this.text.includes(quoted));
  }
}
