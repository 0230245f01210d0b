import { Attribute } from '../attribute';
import { typeOfModel } from '../identity';
import { planOf, type ScenarioOptions } from '../scenarios';
import { isObject } from '../values';

export interface LoadOptions extends ScenarioOptions {
  /** The key under which the model's input lies. Default: the class name. */
  formName?: string;
}

/** Assigns the safe attributes, and returns whether `data` held anything for the model. */
export function load(model: object, data: unknown, options: LoadOptions = {}): boolean {
  if (!isObject(data)) return false;
  const form = new Attribute(options.formName ?? typeOfModel(model, options.target).name).read(data);
  const input = { ...(isObject(form) ? form : {}), ...data };
  const given = planOf(model, options)
    .safe.map((name) => new Attribute(name))
    .filter((attribute) => attribute.read(input) !== undefined);
  for (const attribute of given) attribute.write(model, attribute.read(input));
  return given.length > 0;
}
