import { isNewRecord, typeOfModel } from '../record/classify';
import type { Path } from '../rule/issues';
import type { Limits } from '../util/limits';
import { planOf, type ScenarioOptions } from '../record/scenarios';
import { isList, isObject } from '../util/values';
import { Bounds } from './bounds';
import { attributeAccessOf } from './access';
import { readInput } from './input';
import { Loader } from './loader';
import type { Holder } from './property-input';

export interface LoadOptions extends ScenarioOptions, Limits {
  /** The key under which the model's input lies. Default: the class name. `''` reads the top level alone. */
  formName?: string;
  /** The language of the error for input past a limit. */
  locale?: string;
}

export function holderOf(model: object, options: ScenarioOptions, path: Path = []): Holder {
  const attributes = attributeAccessOf(planOf(model, options));
  const type = typeOfModel(model, options.target);
  const isNew = isNewRecord(model, type);
  return { model, type, attributes, path, depth: 0, isNew, takesKey: isNew };
}

/** `load()`, which also tells what it assigned. */
export function loadInto(model: object, data: unknown, options: LoadOptions) {
  const holder = holderOf(model, options);
  const bounds = new Bounds(holder.type.name, options);
  const { form, top, isFlat } = readInput(data, options.formName ?? holder.type.name, bounds.maxDepth);
  const hasForm = isObject(form) && !isList(form) && Object.keys(form).length > 0;
  const loader = new Loader(bounds, isFlat, hasForm);
  const isNamed = loader.fill(holder, hasForm ? { ...form, ...top } : top);
  loader.commit();
  return { isLoaded: hasForm || isNamed, assignments: loader.assignments };
}

/**
 * Assigns the safe attributes from a plain object, `FormData` or `URLSearchParams`, and returns whether `data` held
 * anything for the model. Input past a limit throws a `ValidationError`, and then nothing is assigned.
 *
 * @example
 * load(task, { ...request.body, ownerId: session.userId });
 */
export function load(model: object, data: unknown, options: LoadOptions = {}): boolean {
  return loadInto(model, data, options).isLoaded;
}
