import type { ColumnKind } from '../../core/record/shape';

const TYPE_NAMES: Readonly<Record<Exclude<ColumnKind, 'other'>, string>> = {
  text: 'string|varchar|character varying|varying character|char|character|nchar|nvarchar|national char|national varchar|native character|varchar2|nvarchar2|text|ntext|tinytext|mediumtext|longtext|citext|clob|nclob',
  integer: 'number|int|integer|int2|int4|tinyint|smallint|mediumint',
  bigint: 'bigint|int8|int64|unsigned big int',
  float: 'float|float4|float8|float64|real|double|double precision',
  decimal: 'decimal|numeric|dec|fixed',
  boolean: 'boolean|bool',
  date: 'date',
  time: 'time|timetz|time with time zone|time without time zone',
  datetime:
    'datetime|datetime2|datetimeoffset|smalldatetime|timestamp|timestamptz|timestamp with time zone|timestamp without time zone|timestamp with local time zone',
  uuid: 'uuid|uniqueidentifier',
  enum: 'enum|simple-enum',
  binary: 'buffer|uint8array|bytea|blob|tinyblob|mediumblob|longblob|binary|varbinary|raw',
  list: 'simple-array|set|array',
  json: 'json|jsonb|simple-json|hstore|object',
};

const KINDS = new Map(
  Object.entries(TYPE_NAMES).flatMap(([kind, names]) => names.split('|').map((name) => [name, kind as ColumnKind])),
);

/** What a column of this TypeORM type holds. The type is a name or a constructor such as `String`. */
export function columnKind(type: unknown, isArray = false): ColumnKind {
  if (isArray) return 'list';
  const name = typeof type === 'function' ? type.name : String(type);
  return name === 'Date' ? 'datetime' : (KINDS.get(name.toLowerCase()) ?? 'other');
}
