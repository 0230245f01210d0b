import type { RuleTarget } from './declarations';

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
}

/** How an entity's properties are stored. */
export interface Shape {
  readonly columns: ReadonlyMap<string, ColumnShape>;
  readonly relations: ReadonlyMap<string, RelationShape>;
  readonly embeddeds: ReadonlyMap<string, () => RuleTarget | undefined>;
}
