import {
  type EntityMetadata,
  type FindOptionsWhere,
  InstanceChecker,
  IsNull,
  type ObjectLiteral,
  type SelectQueryBuilder,
  type ValueTransformer,
} from 'typeorm';
import { RuleConfigError } from '../../../core/rule/errors';
import type { AnyModel } from '../../../core/rule/options';
import { copyInstances } from '../../../core/util/equality';
import { type Bag, isList, isObject, isPlainObject, toList } from '../../../core/util/values';

export type LookupFilter<Model> =
  | FindOptionsWhere<ObjectLiteral>
  | readonly FindOptionsWhere<ObjectLiteral>[]
  | string
  | readonly [sql: string, parameters: ObjectLiteral]
  | ((query: SelectQueryBuilder<ObjectLiteral>, model: Model, context: unknown) => unknown);

/** What a filter function is given beside the query. */
export interface FilterArguments {
  readonly model: AnyModel;
  readonly context: unknown;
}

function fragmentOf(filter: unknown): unknown[] | undefined {
  if (typeof filter === 'string') return [filter];
  return isList(filter) && typeof filter[0] === 'string' ? filter : undefined;
}

export function checkFilter(filter: unknown): void {
  const fragment = fragmentOf(filter);
  if (!fragment) return;
  const [sql, parameters = {}, ...rest] = fragment;
  if ((sql as string).trim() === '' || !isPlainObject(parameters) || rest.length > 0)
    throw new RuleConfigError(`option "filter" takes SQL as 'role = 1', or as ['role = :role', { role: 1 }].`);
}

/** TypeORM transforms a find operator in place, and a transformer may do the same to its value. */
function copyOf(value: unknown, transformer?: ValueTransformer): unknown {
  if (isList(value)) return value.map((item) => copyOf(item, transformer));
  if (InstanceChecker.isFindOperator(value)) {
    const copy = Object.assign(Object.create(Object.getPrototypeOf(value) as object) as Bag, value as object);
    // Its `value` accessor skips over nested operators, and there is no setter.
    return Object.assign(copy, { _value: copyOf(copy._value, transformer) });
  }
  if (!transformer || !isObject(value)) return value;
  try {
    transformer.to(copyInstances(value));
    return copyInstances(value);
  } catch {
    // A copy lacks the private fields of its class, so such an object can only be given as it is.
    return value;
  }
}

/** A copy of a `where` in which null and undefined mean IS NULL. TypeORM 0.3 would drop the condition. */
function toWhere(where: unknown, metadata: EntityMetadata, path = ''): unknown {
  if (where === undefined || where === null) return IsNull();
  const relation = metadata.findRelationWithPropertyPath(path);
  // What a column is compared with is a value, even where it looks like a condition, as JSON does.
  const column = relation ? undefined : metadata.findColumnWithPropertyPathStrict(path);
  if (column) return copyOf(where, toList(column.transformer)[0]);
  if (isList(where)) return where.map((branch) => (isPlainObject(branch) ? toWhere(branch, metadata, path) : branch));
  if (!isPlainObject(where)) return copyOf(where);
  const entries = Object.entries(where).map(([key, value]) => [
    key,
    relation
      ? toWhere(value, relation.inverseEntityMetadata, key)
      : toWhere(value, metadata, path === '' ? key : `${path}.${key}`),
  ]);
  return Object.fromEntries(entries);
}

/** Narrows the query to the rows that the filter lets through. The filter itself is left as it was. */
export function applyFilter(
  query: SelectQueryBuilder<ObjectLiteral>,
  filter: LookupFilter<AnyModel>,
  given: FilterArguments | undefined,
): void {
  const fragment = fragmentOf(filter) as [string, ObjectLiteral?] | undefined;
  if (fragment) query.where(`(${fragment[0]})`, fragment[1]);
  else if (typeof filter === 'function') filter(query, given?.model as AnyModel, given?.context);
  else {
    const where = toWhere(filter, query.expressionMap.mainAlias!.metadata) as ObjectLiteral;
    query.setFindOptions({ where, loadEagerRelations: false });
  }
}
