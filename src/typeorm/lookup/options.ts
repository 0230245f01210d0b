import type { EntityTarget, ObjectLiteral } from 'typeorm';
import type { AnyModel, AttributeName, OptionTypes, RuleOptions } from '../../core/rule/options';
import type { LookupFilter } from './sql/filter';

type Pairs<Model> = { readonly [Ours in AttributeName<Model>]?: string };

/** `'b'`, `['a', 'b']`, `{ a: 'x' }` or `['b', { a: 'x' }]` */
export type TargetAttribute<Model> = string | Pairs<Model> | readonly (AttributeName<Model> | Pairs<Model>)[];

export interface LookupOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The entity to look in. Default: the model's own. */
  targetClass?: () => EntityTarget<ObjectLiteral>;
  /** Which of our attributes are compared with which of theirs. Default: this attribute with its namesake. */
  targetAttribute?: TargetAttribute<NoInfer<Model>>;
  /** Whether all the attributes must match one row, or any of them. Default: `and`. */
  targetAttributeJunction?: 'and' | 'or';
  /** Narrows the rows that count: a `where` object, `[sql, parameters]`, or a function of the query builder. */
  filter?: LookupFilter<Model>;
  /** Default: whatever the column's collation says. */
  caseSensitive?: boolean;
  /** Whether soft-deleted rows count. */
  withDeleted?: boolean;
}

export interface UniqueOptions<Model = AnyModel> extends LookupOptions<Model> {
  /** `true` lets a key with a null in it repeat, as SQL indexes do. */
  nullsDistinct?: boolean;
}

export interface ExistOptions<Model = AnyModel> extends LookupOptions<Model> {
  /** Takes the entity and the key from this relation. */
  targetRelation?: AttributeName<NoInfer<Model>>;
  /** Also accepts a list, whose every item must exist. */
  allowArray?: boolean;
}

export const LOOKUP_OPTIONS: OptionTypes = {
  targetClass: ['function'],
  targetAttribute: ['string', 'list', 'object'],
  targetAttributeJunction: ['string'],
  filter: ['string', 'object', 'list', 'function'],
  caseSensitive: ['boolean'],
  withDeleted: ['boolean'],
};
