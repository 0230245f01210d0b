import { assertModel, isNewRecord, typeOfModel } from '../record/classify';
import { typeOf } from '../plan/model-type';
import { type Bag, isList, isObject } from '../util/values';
import { Bounds } from './bounds';
import { readInput } from './input';
import { Key, primaryKeysOf } from './keys';
import { holderOf, type LoadOptions } from './load';
import { Loader } from './loader';
import { assertUnknownKeys } from './request-spec';

export interface LoadMultipleOptions<Model> extends LoadOptions {
  /**
   * Makes the model for a row that has none. With it, rows can be added and removed: the list is changed in place to
   * hold exactly the models of the rows that were sent, in their order.
   */
  create?: () => Model;
}

type Row = readonly [index: string, fields: Bag];

function assertModels(models: unknown): void {
  if (!isList(models)) throw new TypeError('Expected a list of models.');
  models.forEach(assertModel);
}

/** Finds the model of each row: by primary key where the rows carry it, and otherwise by index. */
function matchRows<Model extends object>(
  models: readonly Model[],
  rows: readonly Row[],
  key: Key,
  options: LoadMultipleOptions<Model>,
): (Model | undefined)[] {
  const byKey = key.index(models);
  const goesByKey = rows.some(([, fields]) => (options.create ? key.isNamedIn(fields) : byKey.has(key.of(fields))));
  const selected = rows.map(([, fields]) => byKey.get(key.of(fields)));
  const taken = new Set(selected);
  return rows.map(([index], position) => {
    const model = models[Number(index)];
    const isFree = model && !taken.has(model) && (!goesByKey || isNewRecord(model, typeOfModel(model, options.target)));
    return selected[position] ?? (isFree ? model : options.create?.());
  });
}

/**
 * Loads tabular input, such as `Task[0][title]` or a JSON list, and returns whether `data` held any rows. Attributes at
 * the top level of `data` are loaded into every row's model, and win.
 *
 * @example
 * loadMultiple(tasks, request.body, { create: () => new Task() });
 */
export function loadMultiple<Model extends object>(
  models: readonly Model[],
  data: unknown,
  options?: LoadOptions,
): boolean;
export function loadMultiple<Model extends object>(
  models: Model[],
  data: unknown,
  options: LoadMultipleOptions<Model>,
): boolean;
export function loadMultiple<Model extends object>(
  models: readonly Model[],
  data: unknown,
  options: LoadMultipleOptions<Model> = {},
): boolean {
  assertModels(models);
  assertUnknownKeys(options.unknown);
  const sample = models.find(Boolean) ?? (options.target ? undefined : options.create?.());
  const type = sample ? typeOfModel(sample, options.target) : options.target && typeOf(options.target);
  if (!type) return false;
  const bounds = new Bounds(type.name, options);
  const { form, top, isFlat } = readInput(data, options.formName ?? type.name, bounds.maxDepth);
  const table = form ?? top;
  // A hidden field of the form's name says that every row was removed.
  const sent = form === '' ? [] : bounds.rows(table, { type, attribute: type.name, path: [], depth: 0 });
  if (!sent) return false;
  const rows = sent.filter((row): row is Row => isObject(row[1]) && !isList(row[1]));
  // A list of nothing but junk is not a request to remove every row.
  if (rows.length === 0 && !(options.create && sent.every(([, row]) => row === ''))) return false;

  const key = new Key(primaryKeysOf(type));
  const matched = matchRows(models, rows, key, options);
  const loader = new Loader(bounds, isFlat, form !== undefined, options.unknown);
  const filled = new Set<Model>();
  for (const [position, [index, fields]] of rows.entries()) {
    const model = matched[position];
    if (!model || filled.has(model)) continue;
    const excuses = (name: string) => key.has(name) || !Object.hasOwn(fields, name);
    loader.fill(
      holderOf(model, options, [Number(index)], excuses),
      form === undefined ? fields : { ...fields, ...top },
    );
    filled.add(model);
  }
  loader.commit();
  if (!options.create) return filled.size > 0;
  const list = models as Model[];
  list.length = 0;
  for (const model of filled) list.push(model);
  return true;
}
