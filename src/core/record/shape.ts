import type { RuleTarget } from '../rule/declarations';

/** What a column holds, whatever its database calls it. `decimal` and `bigint` load as text. */
export type ColumnKind =
  | 'text'
  | 'integer'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'time'
  | 'datetime'
  | 'uuid'
  | 'enum'
  | 'binary'
  | 'list'
  | 'json'
  | 'other';

export interface ColumnShape {
  readonly kind: ColumnKind;
  /** PostgreSQL's `money`, which loads with a currency sign. */
  readonly isMoney: boolean;
  readonly isPrimary: boolean;
  readonly isGenerated: boolean;
  readonly isForeignKey: boolean;
  /** The property's type may then differ from the column's. */
  readonly hasTransformer: boolean;
  readonly enumValues: readonly (string | number)[] | undefined;
}

export interface RelationShape {
  readonly kind: 'to-one' | 'one-to-many' | 'many-to-many';
  readonly target: () => RuleTarget | undefined;
  /** The properties of this entity that hold the relation's foreign key. */
  readonly foreignKeys: readonly string[];
  /** The properties of the related entity that a link refers to, where they are not its primary key. */
  readonly referencedKeys: readonly string[] | undefined;
  /** Whether the link is stored in the related row, as on the inverse side of a one-to-one and in a one-to-many. */
  readonly isHeldByTarget: boolean;
  /** The relation of the related entity that points back. */
  readonly inverse: string | undefined;
  /** Reading the property then starts a query. */
  readonly isLazy: boolean;
}

/** How an entity's properties are stored. */
export interface Shape {
  readonly columns: ReadonlyMap<string, ColumnShape>;
  readonly relations: ReadonlyMap<string, RelationShape>;
  readonly embeddeds: ReadonlyMap<string, () => RuleTarget | undefined>;
}
