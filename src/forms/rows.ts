import { assertModel, typeOfModel } from '../core/record/classify';
import type { ScenarioOptions } from '../core/record/scenarios';
import { isList } from '../core/util/values';
import { inputName } from './naming';

/**
 * One model; rows of one class, as a list or as a `Map` by the keys that their fields use; or a list of different
 * models, each of which may be such rows.
 */
export type Models = object | readonly object[] | ReadonlyMap<string | number, object>;

export interface ModelOptions extends ScenarioOptions {
  /** What the names of the inputs begin with. Default: the class name. `''` leaves it out. */
  formName?: string;
}

export interface NamedModel {
  readonly model: object;
  /** What the names of its inputs begin with, as `User` or `Task[0]`. */
  readonly prefix: string;
}

function isMap(models: Models): models is ReadonlyMap<string | number, object> {
  return Object.prototype.toString.call(models) === '[object Map]';
}

export function formNameOf(model: object, { formName, target }: ModelOptions): string {
  assertModel(model);
  return formName ?? typeOfModel(model, target).name;
}

export function nameModels(models: Models, options: ModelOptions): NamedModel[] {
  const row = ([key, model]: readonly [string | number, object]) => ({
    model,
    prefix: inputName(formNameOf(model, options), [key]),
  });
  if (isMap(models)) return [...models].map(row);
  if (!isList(models)) return [{ model: models, prefix: formNameOf(models, options) }];
  const items = models as Models[];
  const hasGroups = items.some((item) => isList(item) || isMap(item));
  const isMixed = hasGroups || new Set(items.map((item) => formNameOf(item, options))).size > 1;
  return isMixed ? items.flatMap((item) => nameModels(item, options)) : items.map((item, index) => row([index, item]));
}
