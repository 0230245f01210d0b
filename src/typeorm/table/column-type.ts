import type { ColumnKind } from '../../core/record/shape';
import { remember } from '../../core/util/values';
import { columnKind } from './column-kind';
import { dataSourceOf } from './data-sources';
import { engineOf, type Family, isMariaDb } from './driver-family';
import type { Column } from './metadata';

/** A column's type as its database has it. For an array it describes the items. */
export interface ColumnType {
  readonly engine: Family;
  readonly isMariaDb: boolean;
  /** The name that TypeORM creates the column with, such as `character varying`. */
  readonly name: string;
  readonly kind: ColumnKind;
  /** How many digits the database keeps after the point, of a number or of a second, if it drops any. */
  readonly scale: number | undefined;
  /** How many digits a number can have in all, if the database limits them. */
  readonly precision: number | undefined;
  readonly isSinglePrecision: boolean;
}

const INTEGER_BITS: Readonly<Record<string, number>> = {
  tinyint: 8,
  smallint: 16,
  mediumint: 24,
  int: 32,
  integer: 32,
  bigint: 64,
};

type Digits = Pick<Partial<ColumnType>, 'precision' | 'scale'>;

function digitsOf(column: Column, kind: ColumnKind, engine: Family): Digits {
  const precision = column.precision ?? undefined;
  const { scale } = column;
  if (engine === 'sqlite') return {};
  if (kind === 'decimal') {
    if (precision !== undefined) return { precision, scale: scale ?? 0 };
    return engine === 'mysql' ? { precision: 10, scale: 0 } : {};
  }
  if (kind === 'datetime' || kind === 'time')
    return { scale: precision ?? { mysql: 0, postgres: 6, other: undefined }[engine] };
  if (engine === 'postgres') return column.type === 'money' ? { scale: 2 } : {};
  if (engine !== 'mysql') return {};
  if (kind === 'integer' || kind === 'bigint') return { scale: 0 };
  return kind === 'float' && precision !== undefined && scale !== undefined ? { precision, scale } : {};
}

function readType(column: Column): ColumnType {
  const dataSource = dataSourceOf(column.entityMetadata);
  const engine = engineOf(dataSource);
  const name = isUntyped(column) ? '' : dataSource.driver.normalizeType(column);
  const kind = columnKind(column.type);
  const { precision, scale } = digitsOf(column, kind, engine);
  // In MySQL, FLOAT(25) and above is a DOUBLE.
  const isMysqlSingle = name === 'float' && (scale !== undefined || (column.precision ?? 0) <= 24);
  const isSinglePrecision = engine === 'mysql' ? isMysqlSingle : engine === 'postgres' && name === 'real';
  return { engine, isMariaDb: isMariaDb(dataSource), name, kind, precision, scale, isSinglePrecision };
}

const types = new WeakMap<Column, ColumnType>();

export function typeOfColumn(column: Column): ColumnType {
  return types.get(column) ?? remember(types, column, () => readType(column));
}

/** A `@ViewColumn()` declares no type, so only the database knows it. */
export function isUntyped(column: Column): boolean {
  return !column.type;
}

/** Whether it is a `char(n)`, whose text the database fills up with spaces, or strips of them. */
export function isPadded(column: Column): boolean {
  const { kind, name } = typeOfColumn(column);
  return kind === 'text' && /^(?:n?char|character|national char)$/.test(name);
}

/** The smallest and the largest value of an integer column. */
export function integerRange(column: Column): [min: bigint, max: bigint] {
  const { engine, name } = typeOfColumn(column);
  // SQLite gives every integer 64 bits, and other databases differ on what the small types mean.
  const isSized = engine === 'postgres' || engine === 'mysql';
  const size = 2n ** BigInt((isSized && INTEGER_BITS[name]) || 64);
  return engine === 'mysql' && column.unsigned ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
}

/** What TypeORM hands the driver for a value that has been through the column's transformer already. */
export function preparerOf(column: Column): (value: unknown) => unknown {
  const { driver } = dataSourceOf(column.entityMetadata);
  // A copy, since an object that serves as a prototype gets a shape of its own, which slows all of TypeORM's reads.
  const withoutTransformer = column.transformer ? ({ ...column, transformer: undefined } as Column) : column;
  return (value) => driver.preparePersistentValue(value, withoutTransformer) as unknown;
}
