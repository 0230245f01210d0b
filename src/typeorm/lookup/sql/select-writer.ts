import { isIndexed } from '../../table/constraints';
import { type Column, kindOf } from '../../table/metadata';
import type { Dialect } from './dialects/dialect';
import type { Source } from './filtered-table';
import type { Statement } from './statement';
import { mayHaveTwins } from './twins';

/** What the inputs of one branch have in common. */
export interface Question {
  readonly source: Source;
  readonly caseSensitive: boolean | undefined;
  /** The columns that must equal an input's first values. */
  readonly compared: readonly Column[];
  /** The columns that must be null. */
  readonly nulls: readonly Column[];
  /** Keys by which a row is the input's own, and does not count. An input's further values fill them in turn. */
  readonly identities: readonly (readonly Column[])[];
  /** The primary keys of rows that count for no input, because the same call deletes or changes them. */
  readonly vacated: readonly (readonly unknown[])[];
  readonly asksStored: boolean;
  readonly asksTwins: boolean;
  /** Whether most keys are likely to be found, so that the others make the shorter answer. */
  readonly expectsFound: boolean;
}

export interface Input {
  readonly values: readonly unknown[];
  isFound: boolean;
  /** The first input that the database takes for the same key. */
  twin: Input | undefined;
}

/** Inputs whose keys have their nulls in the same places, so that one condition serves them and can use an index. */
export interface Branch {
  readonly question: Question;
  readonly inputs: readonly Input[];
}

/** Each select gives rows of: the branch's number, an input's number, and its twin's number, FOUND or MISSING. */
export const FOUND = -1;
export const MISSING = -2;

function hasCase(column: Column): boolean {
  return kindOf(column) === 'text';
}

export class BranchWriter {
  private readonly question: Question;
  private readonly inputs: readonly Input[];
  /** The columns that an input has values for. */
  private readonly valued: readonly Column[];
  private readonly selected: readonly Column[];
  private readonly primary: readonly Column[];

  constructor(
    private readonly statement: Statement,
    private readonly dialect: Dialect,
    branch: Branch,
    private readonly number: number,
  ) {
    ({ question: this.question, inputs: this.inputs } = branch);
    const { compared, identities, nulls, vacated, source } = this.question;
    this.primary = vacated.length > 0 ? source.table.metadata.primaryColumns : [];
    this.valued = [...compared, ...identities.flat()];
    this.selected = [...this.valued, ...nulls, ...this.primary];
  }

  selects(): string[] {
    const { dialect, inputs, question, valued } = this;
    for (const input of inputs) input.isFound = false;
    if (!dialect.inputs || inputs.length === 1 || valued.length === 0) {
      return question.asksStored ? inputs.map((input, index) => this.selectOne(input, index)) : [];
    }
    const table = this.statement.define(
      dialect.inputs(
        this.statement,
        valued,
        inputs.map(({ values }) => values),
      ),
    );
    return [
      ...(question.asksStored ? [this.selectFound(table)] : []),
      ...(question.asksTwins && mayHaveTwins({ question, inputs }) ? [this.selectTwins(table)] : []),
    ];
  }

  /** For a branch of one input: an expression that tells whether it is found. */
  existence(): string {
    return `EXISTS (SELECT 1 ${this.rowsMatching(this.inputs[0]!)})`;
  }

  private list(input: string | number, twin: string | number): string {
    const [b, i, t] = ['b', 'i', 'twin'].map((name) => this.statement.escape(name));
    return `${this.number} AS ${b}, ${input} AS ${i}, ${twin} AS ${t}`;
  }

  private selectOne(input: Input, index: number): string {
    return this.dialect.selectIfAny(this.list(index, FOUND), this.rowsMatching(input));
  }

  private rowsMatching({ values }: Input): string {
    return this.matchingRows((at) => this.value(this.valued[at]!, values[at]));
  }

  private selectFound(table: string): string {
    const { source, compared, caseSensitive, expectsFound } = this.question;
    const { indexHint = '', scansPerRow } = this.dialect;
    const valueAt = (at: number) => `p.v${at}`;
    const hasIndex = caseSensitive !== false && isIndexed(source.table.metadata, compared);
    if (!hasIndex && scansPerRow)
      return `SELECT DISTINCT ${this.list('p.i', FOUND)} ${this.matchingRows(valueAt, `${table} p, `)}`;
    const exists = `EXISTS (SELECT 1 ${this.matchingRows(valueAt)}${hasIndex ? indexHint : ''})`;
    if (!expectsFound) return `SELECT ${this.list('p.i', FOUND)} FROM ${table} p WHERE ${exists}`;
    for (const input of this.inputs) input.isFound = true;
    return `SELECT ${this.list('p.i', MISSING)} FROM ${table} p WHERE NOT ${exists}`;
  }

  private selectTwins(table: string): string {
    const { compared } = this.question;
    const key = compared.map((column, at) => this.folded(column, `v${at}`)).join(', ');
    const known = compared.map((_, at) => `v${at} IS NOT NULL`).join(' AND ');
    const groups = `SELECT i, MIN(i) OVER (PARTITION BY ${key}) AS twin FROM ${table} WHERE ${known}`;
    return `SELECT ${this.list('i', 'twin')} FROM (${groups}) w WHERE twin <> i`;
  }

  private matchingRows(valueAt: (at: number) => string, joined = ''): string {
    const { source, compared, identities, nulls } = this.question;
    const rows = source.selecting(this.statement, this.selected);
    const conditions = compared.map((column, at) => this.equality(column, this.stored(at), () => valueAt(at)));
    let next = compared.length;
    for (const identity of identities) {
      const isOwn = identity.map(() => `${this.stored(next)} = ${valueAt(next++)}`).join(' AND ');
      // Unlike NOT (…), this holds where an input has no row of its own and its key is null.
      conditions.push(`CASE WHEN ${isOwn} THEN 0 ELSE 1 END = 1`);
    }
    conditions.push(...nulls.map(() => `${this.stored(next++, false)} IS NULL`));
    if (this.primary.length > 0) conditions.push(this.notVacated(this.primary.map(() => this.stored(next++))));
    return `FROM ${joined}${rows} t WHERE ${conditions.join(' AND ')}`;
  }

  private notVacated(key: readonly string[]): string {
    const { dialect, primary, statement } = this;
    const { vacated } = this.question;
    if (dialect.inputs) {
      const values = primary.map((_, at) => `v${at}`).join(', ');
      return `(${key.join(', ')}) NOT IN (SELECT ${values} FROM (${dialect.inputs(statement, primary, vacated)}) x)`;
    }
    const isRow = (row: readonly unknown[]) =>
      primary.map((column, at) => `${key[at]} = ${this.value(column, row[at])}`).join(' AND ');
    return vacated.map((row) => `NOT (${isRow(row)})`).join(' AND ');
  }

  private equality(column: Column, stored: string, value: () => string): string {
    const folded = () => `${this.folded(column, stored)} = ${this.folded(column, value())}`;
    const { caseSensitive } = this.question;
    // The plain comparison comes first because an index can answer it.
    return caseSensitive && hasCase(column) ? `${stored} = ${value()} AND ${folded()}` : folded();
  }

  private folded(column: Column, expression: string): string {
    const { caseSensitive } = this.question;
    if (caseSensitive === undefined || !hasCase(column)) return expression;
    return caseSensitive ? this.dialect.exact(expression) : `LOWER(${expression})`;
  }

  private stored(at: number, isCompared = true): string {
    const expression = `t.${this.statement.escape(this.question.source.nameOf(this.selected[at]!, at))}`;
    return (isCompared && this.dialect.stored?.(this.selected[at]!, expression)) || expression;
  }

  private value(column: Column, value: unknown): string {
    return this.dialect.value?.(this.statement, column, value) ?? this.statement.bind(value);
  }
}
